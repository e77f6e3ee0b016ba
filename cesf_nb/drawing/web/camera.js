// The camera, and the gestures and keys that move it. Every move makes a new view, so views compare by identity.

const MAX_SCALE = 2e7; // pixels to the unit. Beyond this, float32 coordinates would show.
const MAX_ZOOM_OUT = 8; // from the home view
const MAX_PIXEL_RATIO = 2;
const TINY = 1e-9; // This stands in for a side of no length.
const FLIGHT_TIME = matchMedia("(prefers-reduced-motion: reduce)").matches ? 1 : 450; // milliseconds

// The home view, which shows the whole map
const WINDOW_FILL = 0.94;
const MIN_SCENE_SIDE = 0.1; // in the units of the scene
const SCENE_MARGIN = 0.03;
const BUTTONS_WIDTH = 46; // pixels

const KEY_PAN = 80; // pixels
const FINE_KEY_PAN = 8; // with Shift
const MAX_CLICK_DRIFT = 5; // pixels that the pointer may move in a click,
const MAX_TAP_DRIFT = 20; // and a finger before the tooltip goes
const WHEEL_PIXELS_PER_DOUBLING = 300;
const WHEEL_PIXELS_PER_LINE = 30;
const TOUCHPAD_PINCH_GAIN = 4;
const MAX_WHEEL_DOUBLINGS = 4;

class Camera {
  constructor(canvas, onMove) {
    this.canvas = canvas;
    this.onMove = onMove;
    this.flight = null;
    this.movedAt = -Infinity;
    this.resize();
  }

  // The view that has the point (x, y) in its middle. Its `zoom` is relative to the home view.
  viewAt(x, y, scale, zoom = scale / this.home.scale) {
    const { width, height, pixelRatio } = this;
    return { width, height, pixelRatio, x, y, scale, zoom, left: width / 2 - x * scale, top: height / 2 - y * scale };
  }

  // The scale at which a box about fills the window.
  scaleToFit(width, height) {
    return WINDOW_FILL * Math.min(this.width / Math.max(width, TINY), this.height / Math.max(height, TINY));
  }

  limitScale(scale) {
    return clamp(scale, this.home.scale / MAX_ZOOM_OUT, MAX_SCALE);
  }

  // Take the size of the window. The view keeps its middle, and its zoom relative to the home view.
  resize() {
    const before = this.view === this.home ? null : this.view;
    this.width = Math.max(this.canvas.clientWidth, 1);
    this.height = Math.max(this.canvas.clientHeight, 1);
    this.pixelRatio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    this.canvas.width = Math.round(this.width * this.pixelRatio);
    this.canvas.height = Math.round(this.height * this.pixelRatio);
    this.home = this.homeView();
    this.view = before ? this.viewAt(before.x, before.y, before.zoom * this.home.scale) : this.home;
  }

  // The whole map lies between the legend and the buttons, unless the window is narrow.
  homeView() {
    const left = isNarrow() ? 0 : byId("legend").getBoundingClientRect().right;
    const right = isNarrow() ? 0 : BUTTONS_WIDTH;
    const [width, height] = scene.shape.map((side) => Math.max(side, MIN_SCENE_SIDE) + SCENE_MARGIN);
    const freeWidth = this.width - left - right;
    const scale = this.scaleToFit((width * this.width) / freeWidth, height);

    // It is centred in the window, unless that would put it under one of them.
    const slack = Math.max(this.width - width * scale, 0) / 2;
    const shift = Math.max(right - slack, 0) - Math.max(left - slack, 0);
    return this.viewAt(shift / scale, 0, scale, 1);
  }

  // Zoom about a pixel, and then shift by some pixels.
  move(factor, [pixelX, pixelY] = [this.width / 2, this.height / 2], [right, down] = [0, 0]) {
    const { left, top, scale } = this.view;
    const newScale = this.limitScale(scale * factor);
    const x = (pixelX - left) / scale + (this.width / 2 - pixelX - right) / newScale;
    const y = (pixelY - top) / scale + (this.height / 2 - pixelY - down) / newScale;
    this.view = this.viewAt(x, y, newScale);
    this.flight = null;
    this.movedAt = performance.now();
    this.onMove();
  }

  flyTo({ x, y, scale }) {
    this.flight = { from: this.view, to: { x, y, scale: this.limitScale(scale) }, start: performance.now() };
    this.onMove();
  }

  // Go on with the flight. The width of the view changes in step with its middle, which keeps the target in sight.
  advance() {
    if (!this.flight) return;
    const { from, to, start } = this.flight;
    const time = Math.min((performance.now() - start) / FLIGHT_TIME, 1);
    const eased = 1 - (1 - time) ** 3;
    const between = (a, b) => a + eased * (b - a);
    this.view = this.viewAt(between(from.x, to.x), between(from.y, to.y), 1 / between(1 / from.scale, 1 / to.scale));
    this.movedAt = performance.now();
    if (time === 1) this.flight = null;
  }
}

const positionOf = (event) => [event.clientX, event.clientY];

// Dragging, pinching, the wheel and double clicks. `onClick` gets each click that was no drag, and whether by a mouse.
function bindGestures(camera, onClick, onSwipe) {
  const { canvas } = camera;
  const pressed = new Map(); // the position of each finger or mouse that is down
  let drift = 0; // how far they have moved
  let isMouse = true;

  canvas.onpointerdown = (event) => {
    if (!pressed.size) drift = 0;
    isMouse = event.pointerType === "mouse";
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, positionOf(event));
  };
  canvas.onpointerup = (event) => pressed.delete(event.pointerId);
  canvas.onpointercancel = canvas.onpointerup;
  canvas.onpointermove = (event) => {
    if (!pressed.has(event.pointerId)) return;
    const [x0, y0] = pressed.get(event.pointerId);
    const [x1, y1] = positionOf(event);
    pressed.set(event.pointerId, [x1, y1]);
    if (x0 === x1 && y0 === y1) return;
    drift += Math.hypot(x1 - x0, y1 - y0);
    if (!isMouse && drift > MAX_TAP_DRIFT) onSwipe();

    let factor = 1;
    const otherId = [...pressed.keys()].find((id) => id !== event.pointerId);
    if (otherId !== undefined) {
      const [x, y] = pressed.get(otherId);
      factor = (Math.hypot(x1 - x, y1 - y) + 1) / (Math.hypot(x0 - x, y0 - y) + 1);
    }
    camera.move(factor, [x0, y0], [x1 - x0, y1 - y0]);
  };

  const onWheel = (event) => {
    event.preventDefault();
    let pixels = event.deltaY;
    if (event.deltaMode !== WheelEvent.DOM_DELTA_PIXEL) pixels *= WHEEL_PIXELS_PER_LINE;
    if (event.ctrlKey) pixels *= TOUCHPAD_PINCH_GAIN; // That is how browsers report a pinch on a touchpad.
    const doublings = clamp(-pixels / WHEEL_PIXELS_PER_DOUBLING, -MAX_WHEEL_DOUBLINGS, MAX_WHEEL_DOUBLINGS);
    camera.move(2 ** doublings, positionOf(event));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  canvas.onclick = (event) => {
    if (!isMouse || drift <= MAX_CLICK_DRIFT) onClick(event, isMouse); // A browser tells a tap from a swipe itself.
  };
  canvas.ondblclick = (event) => camera.move(event.shiftKey ? 0.5 : 2, positionOf(event));
}

function bindKeysAndButtons(camera) {
  const zoom = (factor) => {
    const target = camera.flight?.to ?? camera.view;
    camera.flyTo({ ...target, scale: factor * target.scale });
  };
  const pan = (right, down) => (event) => {
    const step = event.shiftKey ? FINE_KEY_PAN : KEY_PAN;
    camera.move(1, undefined, [step * right, step * down]);
  };
  const actions = {
    "+": () => zoom(2),
    "=": () => zoom(2),
    "-": () => zoom(0.5),
    0: () => camera.flyTo(camera.home),
    ArrowLeft: pan(1, 0),
    ArrowRight: pan(-1, 0),
    ArrowUp: pan(0, 1),
    ArrowDown: pan(0, -1),
    "/": () => byId("search").focus(),
  };

  addEventListener("keydown", (event) => {
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
    if (event.target === byId("search") || hasModifier || event.defaultPrevented || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key](event);
  });
  byId("zoom-in").onclick = actions["+"];
  byId("zoom-out").onclick = actions["-"];
  byId("home").onclick = actions[0];
}
