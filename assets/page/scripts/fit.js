// Keeps the map's two axes at one scale. It fits the network into view when asked to, and when
// the plot changes size, unless the user has panned or zoomed since the last fit.
const MARGIN = {x: 46, top: 66, bottom: 58}
const fitted = new WeakMap()

export default ({plot, extent}, changed) => {
  const {inner_width: width, inner_height: height, x_range, y_range} = plot
  const [box] = extent.data.box
  if (!box || !(width > 2 * MARGIN.x && height > MARGIN.top + MARGIN.bottom)) return

  const last = fitted.get(plot)
  const span = x_range.end - x_range.start
  const untouched = changed === extent || !last || last.start === x_range.start
  let pixel = last && span / last.width
  let x = x_range.start + span / 2
  let y = (y_range.start + y_range.end) / 2
  if (untouched) {
    const [left, bottom, right, top] = box
    const across = (right - left) / (width - 2 * MARGIN.x)
    pixel = Math.max(across, (top - bottom) / (height - MARGIN.top - MARGIN.bottom))
    x = (left + right) / 2
    y = (bottom + top) / 2 + (pixel * (MARGIN.top - MARGIN.bottom)) / 2
  }
  x_range.setv({start: x - (pixel * width) / 2, end: x + (pixel * width) / 2})
  y_range.setv({start: y - (pixel * height) / 2, end: y + (pixel * height) / 2})
  fitted.set(plot, {width, start: untouched ? x_range.start : null})
}
