// The page's state and its frame loop, with the legend, the list of results, and what clicks and keys choose.

const REST_TIME = 90; // milliseconds without a move, before a slow painting starts and the labels are placed
const MAX_LABEL_DELAY = 400; // milliseconds between two placings during a long move
const DOUBLE_CLICK_TIME = 250; // milliseconds that a click waits before it opens a link, in case it is to zoom

// The view of a search result
const RESULT_FILL = 0.7; // the share of the window that the rows may take
const RESULT_CAPTION_SIZE = 16; // pixels
const RESULT_SPACING = 14; // pixels between strands
const MIN_RESULT_ZOOM = 2;

fillLegend(); // The camera leaves room for it.

const canvas = byId("map");
const screenContext = canvas.getContext("2d", { alpha: false });
const camera = new Camera(canvas, requestFrame);

let latest = null; // the last finished painting of the view
let overview = null; // a painting of the whole map, which fills the edges during a move
let unfinished = null; // the painting in hand
let selection = null; // the rows that stand out, if any do
let pointer = null; // where the pointer is, in pixels
let pinnedRow = -1; // the row that was tapped, or chosen by a key or among the results
let isFrameRequested = false;
let onScreen = {}; // what the last frame showed
let labelled = {}; // the view and the selection that the labels were placed for, and the time
let linkTimer = 0;

const isMoving = () => performance.now() - camera.movedAt < REST_TIME;

function requestFrame() {
  if (!isFrameRequested) requestAnimationFrame(drawFrame);
  isFrameRequested = true;
  canvas.setAttribute("aria-busy", true);
}

function drawFrame() {
  isFrameRequested = false;
  camera.advance();
  const { view } = camera;
  const isPainting = paintSlice(view);
  const areLabelsPlaced = updateLabels(view);

  const now = { view, latest, selection, pointer, pinnedRow, labelled };
  const hasChanged = (...keys) => keys.some((key) => now[key] !== onScreen[key]);
  if (!latest || hasChanged("view", "latest")) showPainting(view, latest ?? unfinished);
  if (hasChanged("view", "selection", "pointer", "pinnedRow")) updateTooltip(view);
  if (hasChanged("view", "labelled")) moveLabels(view);
  if (hasChanged("view", "selection")) writeCaptions(view, selection);
  onScreen = now;

  if (isPainting || camera.flight || !areLabelsPlaced) requestFrame();
  else canvas.setAttribute("aria-busy", false);
}

// Place the labels anew, unless that can wait for the end of a move. Returns whether they are up to date.
function updateLabels(view) {
  if (labelled.view === view && labelled.selection === selection) return true;
  if (isMoving() && performance.now() - labelled.time < MAX_LABEL_DELAY) return false;
  placeLabels(view, selection);
  labelled = { view, selection, time: performance.now() };
  return true;
}

// Work on the painting of the view, or else on the overview. Returns whether there was work to do.
function paintSlice(view) {
  const shows = (painting, wanted) => painting?.view === wanted && painting.selection === selection;
  if (shows(latest, view) && shows(overview, camera.home)) return false;

  const isSlow = latest?.slices > 1;
  if (isSlow && isMoving()) return true;

  const wanted = shows(latest, view) ? camera.home : view;
  if (!shows(unfinished, wanted)) unfinished = new Painting(wanted, selection);
  unfinished.advance();
  if (unfinished.isDone && wanted === view) latest = unfinished;
  if (unfinished.isDone && wanted === camera.home) overview = unfinished;
  return true;
}

// Stretch a painting into its place in the view.
function showPainting(view, painting) {
  screenContext.setTransform(view.pixelRatio, 0, 0, view.pixelRatio, 0, 0);
  fillWithBackground(screenContext, view);
  if (overview && overview !== painting && !painting.covers(view)) {
    screenContext.drawImage(overview.canvas, ...overview.boxIn(view));
  }
  screenContext.drawImage(painting.canvas, ...painting.boxIn(view));
}

// Show the tooltip of the row under the pointer, or else of the pinned row.
function updateTooltip(view) {
  const pointedRow = pointer ? rowAt(pointer, view, selection) : -1;
  canvas.classList.toggle("over-link", Boolean(addressOf(pointedRow)));
  const row = pointedRow < 0 ? pinnedRow : pointedRow;
  showTooltip(row, view, row === pinnedRow);
}

function fillLegend() {
  for (const color of scene.legend.map((index) => scene.colors[index])) {
    const button = makeLabelEntry("button", color);
    button.onclick = () => {
      if (button.getAttribute("aria-pressed") === "true") highlight(null);
      else highlight(select([], [color]), button);
    };
    byId("legend").append(button);
  }
}

// Let a selection stand out, or with null none.
function highlight(rows, pressedButton = null) {
  selection = rows;
  pin(-1);
  for (const button of byId("legend").children) button.setAttribute("aria-pressed", button === pressedButton);
}

function pin(row) {
  pinnedRow = row;
  setPointer(null);
}

// Choosing a row shows its tooltip, and choosing it again opens its link.
function choose(row) {
  if (row === pinnedRow) openLink(row);
  pin(row);
}

// Go near enough to a selection to tell its points apart, but with some of their neighbours in sight.
function flyToSelection(rows) {
  const { x, y, width, height } = boundsOf(rows);
  const fontSize = scene.fontSizes[rows.isSelected.indexOf(1)];
  const readableScale = fontSize ? RESULT_CAPTION_SIZE / fontSize : RESULT_SPACING / scene.spacing;
  const maxScale = Math.max(readableScale, MIN_RESULT_ZOOM * camera.home.scale);
  camera.flyTo({ x, y, scale: Math.min(RESULT_FILL * camera.scaleToFit(width, height), maxScale) });
}

// In a narrow window, the list of results folds away once one is chosen, and the keys go to the map.
function foldResults(isFolded) {
  byId("results").hidden = isFolded;
  if (isFolded) canvas.focus();
  labelled = {};
  requestFrame();
}

function makeColorResult(color) {
  const button = makeLabelEntry("button", color);
  const parent = scene.colors[color.parent];
  if (parent) button.append(makeText("small", "", `in ${parent.label}`));
  button.onclick = () => {
    highlight(select([], [color]));
    flyToSelection(selection);
    foldResults(isNarrow());
  };
  return button;
}

function makeRowResult(row, result) {
  const button = makeEntry("button", scene.hover[row], scene.rowColors[row]);
  button.onclick = () => {
    if (selection !== result) highlight(result);
    choose(row);
    flyToSelection(select([row]));
    foldResults(isNarrow());
  };
  return button;
}

function showResults() {
  const result = search(byId("search").value);
  byId("results").replaceChildren();
  byId("count").textContent = "";
  if (result) {
    byId("results").append(...result.listedColors.map(makeColorResult));
    byId("results").append(...result.listedRows.map((row) => makeRowResult(row, result)));
    const noun = result.count === 1 ? "point" : "points";
    byId("count").textContent = `${result.count.toLocaleString("en")} ${noun} found`;
  }
  highlight(result);
  foldResults(false);
}

// The arrow keys go down and up through the search box and its results.
function stepThroughResults(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || event.isComposing) return;
  event.preventDefault();
  const stops = [byId("search"), ...byId("results").children];
  stops[stops.indexOf(event.target) + step]?.focus();
}

// Enter on the map chooses the row nearest to its middle, or the one that it is flying to.
function chooseByKey() {
  const { view } = camera;
  const middle = [view.width / 2, view.height / 2];
  choose(camera.flight && pinnedRow >= 0 ? pinnedRow : rowAt(middle, view, selection, Math.min(...middle)));
}

// A mouse has shown the tooltip already, so one click opens the link. A finger needs two taps.
function chooseByClick(event, isMouse) {
  const row = rowAt(positionOf(event), camera.view, selection);
  clearTimeout(linkTimer);
  if (isMouse) {
    pinnedRow = -1;
    setPointer(positionOf(event));
    if (event.detail < 2) linkTimer = setTimeout(openLink, DOUBLE_CLICK_TIME, row);
  } else {
    choose(row);
    if (isNarrow()) foldResults(true);
  }
}

function setPointer(position) {
  pointer = position;
  requestFrame();
}

byId("search").oninput = showResults;
byId("search").onfocus = () => {
  if (isNarrow()) pin(-1);
  foldResults(false);
};
byId("search").onkeydown = (event) => {
  if (event.key === "Enter" && !event.isComposing) byId("results").firstChild?.click();
};
document.querySelector("header").onkeydown = stepThroughResults;
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.repeat && [canvas, document.body].includes(event.target)) chooseByKey();
  if (event.key !== "Escape") return;
  byId("search").value = "";
  showResults();
  canvas.focus();
});
canvas.addEventListener("pointermove", (event) => setPointer(event.buttons ? null : positionOf(event)));
canvas.addEventListener("pointerleave", () => setPointer(null));
addEventListener("resize", () => {
  camera.resize();
  onScreen = {};
  requestFrame();
});
darkMode.onchange = (event) => {
  theme = chooseTheme(event);
  latest = overview = unfinished = null;
  requestFrame();
};
bindGestures(camera, chooseByClick, () => pin(-1));
bindKeysAndButtons(camera);
requestFrame();
