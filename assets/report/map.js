// The map: its looks, zoom, tooltips, and the table rows that point into it.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const [atlas, map, tip] = ["atlas", "map", "tip"].map(byId);
const view = map.querySelector(".view");
const linkLayer = view.querySelector(".links");
const links = [...linkLayer.children];
const linkById = new Map(links.map((path) => [path.dataset.link, path]));
const { width, height } = view.viewBox.baseVal;
const MOST_ZOOM = 24;

function addLayer(name) {
  const layer = linkLayer.cloneNode(false);
  layer.setAttribute("class", name);
  linkLayer.before(layer);
  return layer;
}

// A pen is in the map's units, but a stroke that ignores zoom is measured in screen pixels.
const onScreen = (length) => `calc(${length}px * var(--pixel))`;
new ResizeObserver(() => map.style.setProperty("--pixel", map.clientWidth / width)).observe(map);

function draw(path, pen) {
  path.style.display = pen ? "" : "none";
  if (!pen) return;
  path.style.stroke = pen.stroke;
  path.style.strokeWidth = onScreen(pen.stroke_width);
  path.style.strokeDasharray = pen.stroke_dasharray?.split(" ").map(onScreen).join(" ") ?? "none";
}

let lookOnShow = "";
function showLook(look) {
  links.forEach((path, index) => {
    if (look[index] === lookOnShow[index]) return;
    draw(path, data.pens[look.charCodeAt(index) - data.firstPen]);
  });
  lookOnShow = look;
}

const glowLayer = addLayer("glow");
function glow(ids) {
  const copies = ids.map((id) => linkById.get(id).cloneNode());
  copies.forEach((path) => draw(path, data.glow));
  glowLayer.replaceChildren(...copies);
}

// Zoom and pan

const camera = { x: 0, y: 0, zoom: 1 };
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function moveCamera(x, y, zoom) {
  camera.zoom = zoom;
  camera.x = clamp(x, 0, width - width / zoom);
  camera.y = clamp(y, 0, height - height / zoom);
  view.setAttribute("viewBox", `${camera.x} ${camera.y} ${width / zoom} ${height / zoom}`);
  map.style.setProperty("--shrink", 1 / zoom);
  map.classList.toggle("zoomed", zoom > 1);
}

// What lies under the pointer, or else in the middle, stays there.
function zoomBy(factor, pointer) {
  const box = map.getBoundingClientRect();
  const across = pointer ? (pointer.clientX - box.left) / box.width : 0.5;
  const down = pointer ? (pointer.clientY - box.top) / box.height : 0.5;
  const zoom = clamp(camera.zoom * factor, 1, MOST_ZOOM);
  const shrunk = 1 / camera.zoom - 1 / zoom;
  moveCamera(camera.x + across * width * shrunk, camera.y + down * height * shrunk, zoom);
}

byId("zoom-in").onclick = () => zoomBy(1.6);
byId("zoom-out").onclick = () => zoomBy(1 / 1.6);
byId("full-screen").onclick = () =>
  document.fullscreenElement ? document.exitFullscreen() : atlas.requestFullscreen();
map.ondblclick = (event) => zoomBy(event.shiftKey ? 0.5 : 2, event);
map.onwheel = (event) => {
  // A bare wheel scrolls the page. Browsers report a pinch as the wheel with Ctrl.
  if (!event.ctrlKey && !document.fullscreenElement) return;
  event.preventDefault();
  zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 120), event);
};

// A site whose name did not fit gets it once the zoom has cleared a space around the site.
function addLateNames() {
  const labels = view.querySelector(".labels");
  const placeOf = (pin) => pin.getAttribute("transform");
  const named = new Set([...labels.children].map(placeOf));
  const sites = [...view.querySelectorAll("[data-site]")];
  const points = sites.map((site) => site.transform.baseVal[0].matrix).map(({ e, f }) => [e, f]);
  sites.forEach((site, index) => {
    if (named.has(placeOf(site)) || !labels.firstChild) return;
    const [x, y] = points[index];
    const room = 8 + 6.5 * site.dataset.site.length;
    const zooms = points.map(([otherX, otherY], other) =>
      other === index ? 1.5 : Math.min(2 * room / Math.abs(otherX - x), 24 / Math.abs(otherY - y)));
    const label = labels.appendChild(labels.firstChild.cloneNode(true));
    label.setAttribute("transform", placeOf(site));
    label.setAttribute("class", "late");
    label.style.setProperty("--from-zoom", Math.min(Math.max(...zooms), MOST_ZOOM - 1));
    const text = label.querySelector("text");
    text.textContent = site.dataset.site;
    Object.entries({ x: 7, y: 4, "text-anchor": "start" }).forEach((pair) => text.setAttribute(...pair));
  });
}
addLateNames();

// Tooltips

// A thin line is hard to point at, so each link has a wide, unseen twin.
const reachLayer = addLayer("reach");
links.forEach((path, index) => {
  const twin = reachLayer.appendChild(path.cloneNode());
  draw(twin, { stroke: "transparent", stroke_width: 12 });
  twin.dataset.index = path.dataset.index = index;
});

function wordsAt(event) {
  for (const element of document.elementsFromPoint(event.clientX, event.clientY)) {
    const site = element.closest("[data-site]");
    if (site) return [site.dataset.site, ""];
    const index = element.dataset.index;
    if (index && links[index].style.display !== "none") return data.tips[index];
  }
}

map.onpointerleave = () => (tip.hidden = true);
map.onpointermove = (event) => {
  if (event.buttons === 1) {
    const step = width / camera.zoom / map.clientWidth;
    moveCamera(camera.x - event.movementX * step, camera.y - event.movementY * step, camera.zoom);
  }
  const words = wordsAt(event);
  tip.hidden = !words;
  if (!words) return;
  [tip.firstChild.textContent, tip.lastChild.textContent] = words;
  const box = atlas.getBoundingClientRect();
  const left = Math.min(event.clientX - box.left + 12, box.width - tip.offsetWidth);
  Object.assign(tip.style, { left: `${left}px`, top: `${event.clientY - box.top + 16}px` });
};

// Views and table rows

const tabs = [...atlas.querySelectorAll("button[data-view]")];

function showView(tab) {
  atlas.dataset.view = tab.dataset.view;
  for (const other of tabs) other.setAttribute("aria-pressed", other === tab);
  for (const key of atlas.querySelectorAll(".key")) key.hidden = key.dataset.key !== tab.dataset.key;
  document.querySelector(".picked")?.classList.remove("picked");
  glow([]);
  if (tab.dataset.view in data.views) showLook(data.views[tab.dataset.view]);
  atlas.dispatchEvent(new Event("viewchange"));
}

function pick(row) {
  const again = row.classList.contains("picked");
  showView(tabs[0]);
  if (again) return;
  row.classList.add("picked");
  glow(JSON.parse(row.dataset.links));
  moveCamera(0, 0, 1);
  map.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

for (const tab of tabs) tab.onclick = () => showView(tab);
for (const row of document.querySelectorAll("[data-links]")) {
  row.onclick = () => pick(row);
  row.onkeydown = (event) => event.key === "Enter" && pick(row);
}
showView(tabs[0]);
