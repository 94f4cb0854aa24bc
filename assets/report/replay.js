// The player for the recorded run. It shares one module with map.js.
const { frames } = data;
const [player, timeline, playButton] = ["player", "timeline", "play"].map(byId);
const LAST = frames.length - 1;
let timer = null;
timeline.max = LAST;

function showFrame(index) {
  const frame = frames[index];
  timeline.value = index;
  showLook(frame.look);
  glow(frame.moved);
  byId("caption").textContent = frame.caption;
  byId("figures").textContent = frame.figures;
}

function pause() {
  clearTimeout(timer);
  timer = null;
  playButton.textContent = "Play";
}

function playFrom(index) {
  showFrame(index);
  if (index === LAST) return pause();
  playButton.textContent = "Pause";
  timer = setTimeout(playFrom, (1000 * frames[index].seconds) / byId("pace").value, index + 1);
}

function toggle() {
  if (timer) pause();
  else playFrom(timeline.valueAsNumber % LAST);
}

function skipToChange(direction) {
  pause();
  let index = timeline.valueAsNumber + direction;
  while (frames[index] && !frames[index].milestone) index += direction;
  showFrame(clamp(index, 0, LAST));
}

playButton.onclick = toggle;
byId("back").onclick = () => skipToChange(-1);
byId("forward").onclick = () => skipToChange(1);
timeline.oninput = () => {
  pause();
  showFrame(timeline.valueAsNumber);
};
atlas.addEventListener("viewchange", () => {
  pause();
  player.hidden = atlas.dataset.view !== "replay";
  if (!player.hidden) showFrame(timeline.valueAsNumber);
});
