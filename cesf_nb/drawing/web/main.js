// The page's state and its frame loop, with the tooltip, the legend and the list of results.

const REST_TIME = 90; // milliseconds without a move, before a slow painting starts
const TOOLTIP_GAP = 14; // pixels from a dot
const TOOLTIP_GAP_FROM_CAPTION = 8; // pixels from the edge of a caption,
const MAX_TOOLTIP_GAP = 50; // and at most this many from its centre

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
let pinnedRow = -1; // the row that was chosen among the results
let isFrameRequested = false;
let onScreen = {}; // what the last frame showed

function requestFrame() {
  if (!isFrameRequested) requestAnimationFrame(drawFrame);
  isFrameRequested = true;
  canvas.setAttribute("aria-busy", true);
}

function drawFrame() {
  isFrameRequested = false;
  camera.advance();
  const { view } = camera;
  const isBusy = paintSlice(view) || camera.flight;

  const now = { view, latest, selection, pointer, pinnedRow };
  const hasChanged = (...keys) => keys.some((key) => now[key] !== onScreen[key]);
  if (!latest || hasChanged("view", "latest")) showPainting(view, latest ?? unfinished);
  if (hasChanged("view", "selection")) {
    writeLabels(view, camera.home, selection);
    writeCaptions(view, selection);
  }
  if (hasChanged("view", "selection", "pointer", "pinnedRow")) showTooltip(view);
  onScreen = now;

  if (isBusy) requestFrame();
  else canvas.setAttribute("aria-busy", false);
}

// Work on the painting of the view, or else on the overview. Returns whether there was work to do.
function paintSlice(view) {
  const shows = (painting, wanted) => painting?.view === wanted && painting.selection === selection;
  if (shows(latest, view) && shows(overview, camera.home)) return false;

  const isSlow = latest?.slices > 1;
  if (isSlow && performance.now() - camera.movedAt < REST_TIME) return true;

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
  fillWithWhite(screenContext, view, 1);
  if (overview && overview !== painting && !painting.covers(view)) {
    screenContext.drawImage(overview.canvas, ...overview.boxIn(view));
  }
  screenContext.drawImage(painting.canvas, ...painting.boxIn(view));
}

// Show the tooltip of the row under the pointer, or else of the pinned row.
function showTooltip(view) {
  const tooltip = byId("tooltip");
  const ring = byId("ring");
  const pointedRow = pointer ? rowAt(pointer, view, selection) : -1;
  const row = pointedRow < 0 ? pinnedRow : pointedRow;
  const x = scene.rows[2 * row] * view.scale + view.left;
  const y = scene.rows[2 * row + 1] * view.scale + view.top;
  tooltip.hidden = !(row >= 0 && x >= 0 && y >= 0 && x <= view.width && y <= view.height);
  ring.hidden = tooltip.hidden || hasCaption(row, view.scale);
  if (tooltip.hidden) return;

  const color = scene.rowColors[row];
  tooltip.replaceChildren(makeText("p", "", truncate(scene.hover?.[row] || `Row ${row}`)));
  if (color >= 0 && scene.hasLabels) tooltip.prepend(makeLabelEntry("p", color));

  let gap = TOOLTIP_GAP;
  if (hasCaption(row, view.scale)) {
    gap = Math.min(TOOLTIP_GAP_FROM_CAPTION + (captionHeight(row) * view.scale) / 2, MAX_TOOLTIP_GAP);
  }
  const left = placeBeside(x, gap, tooltip.offsetWidth, view.width);
  const top = placeBeside(y, gap, tooltip.offsetHeight, view.height);
  tooltip.style.transform = `translate(${left}px, ${top}px)`;
  ring.style.transform = `translate(${x}px, ${y}px)`;
}

// Where something of this size starts along one axis: after the position if there is room, and else before it.
function placeBeside(position, gap, size, room) {
  const start = position + gap + size < room ? position + gap : position - gap - size;
  return Math.round(Math.max(start, 0));
}

function fillLegend() {
  for (const color of scene.legend) {
    const button = makeLabelEntry("button", color);
    button.onclick = () => {
      if (button.getAttribute("aria-pressed") === "true") highlight(null);
      else highlight(selectColor(color), button);
    };
    byId("legend").append(button);
  }
}

// Let a selection stand out, or with null none.
function highlight(rows, pressedButton = null) {
  selection = rows;
  pinnedRow = -1;
  for (const button of byId("legend").children) button.setAttribute("aria-pressed", button === pressedButton);
  requestFrame();
}

// Go near enough to a selection to tell its points apart, but with some of their neighbours in sight.
function flyToSelection(rows) {
  const { x, y, width, height } = boundsOf(rows);
  const fontSize = scene.fontSizes[rows.isSelected.indexOf(1)];
  const readableScale = fontSize ? RESULT_CAPTION_SIZE / fontSize : RESULT_SPACING / scene.spacing;
  const maxScale = Math.max(readableScale, MIN_RESULT_ZOOM * camera.home.scale);
  camera.flyTo({ x, y, scale: Math.min(RESULT_FILL * camera.scaleToFit(width, height), maxScale) });
}

function makeColorResult(color) {
  const button = makeLabelEntry("button", color);
  button.onclick = () => {
    highlight(selectColor(color));
    flyToSelection(selection);
  };
  return button;
}

function makeRowResult(row, result) {
  const button = makeEntry("button", scene.hover[row], scene.rowColors[row]);
  button.onclick = () => {
    highlight(result);
    pinnedRow = row;
    pointer = null;
    flyToSelection(selectRows((other) => other === row));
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
}

function setPointer(position) {
  pointer = position;
  requestFrame();
}

byId("search").oninput = showResults;
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.isComposing) byId("results").firstChild?.click();
});
addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  byId("search").value = "";
  showResults();
});
canvas.addEventListener("pointermove", (event) => setPointer(event.buttons ? null : positionOf(event)));
canvas.addEventListener("click", (event) => {
  pinnedRow = -1;
  setPointer(positionOf(event));
});
canvas.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") setPointer(null);
});
addEventListener("resize", () => {
  camera.resize();
  requestFrame();
});
bindGestures(camera);
bindKeysAndButtons(camera);
requestFrame();
