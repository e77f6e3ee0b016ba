// The camera, and the gestures and keys that move it. Every move makes a new view.

const DEEPEST = 2e7; // pixels to the unit: beyond this, float32 coordinates would show
const FLIGHT = matchMedia("(prefers-reduced-motion: reduce)").matches ? 1 : 450; // milliseconds

class Camera {
  constructor(canvas, onMove) {
    Object.assign(this, { canvas, onMove, flight: null, movedAt: -Infinity });
    this.resize();
  }

  viewOf(x, y, scale) {
    const { width, height, ratio } = this;
    return { width, height, ratio, x, y, scale, left: width / 2 - x * scale, top: height / 2 - y * scale };
  }

  // The scale at which a box fills the window.
  fitting(across, up) {
    return 0.94 * Math.min(this.width / Math.max(across, 1e-9), this.height / Math.max(up, 1e-9));
  }

  resize() {
    const [width, height] = [Math.max(this.canvas.clientWidth, 1), Math.max(this.canvas.clientHeight, 1)];
    const [before, zoom] = [this.view, this.view ? this.view.scale / this.home.scale : 1];
    Object.assign(this, { width, height, ratio: Math.min(devicePixelRatio, 2) });
    Object.assign(this.canvas, { width: Math.round(width * this.ratio), height: Math.round(height * this.ratio) });
    // The whole map lies between the legend and the buttons, unless the window is narrow.
    const [left, right] = width < 700 ? [0, 0] : [byId("legend").getBoundingClientRect().right, 46];
    const [across, up] = scene.shape.map((side) => Math.max(side, 0.1) + 0.03);
    const scale = this.fitting((across * width) / (width - left - right), up);
    const slack = Math.max(width - across * scale, 0) / 2;
    this.home = this.viewOf((Math.max(right - slack, 0) - Math.max(left - slack, 0)) / scale, 0, scale);
    this.view = before ? this.viewOf(before.x, before.y, zoom * this.home.scale) : this.home;
  }

  limited(scale) {
    return clamp(scale, this.home.scale / 8, DEEPEST);
  }

  // Zoom about a pixel, and then shift by some pixels.
  move(factor, [px, py] = [this.width / 2, this.height / 2], [right, down] = [0, 0]) {
    const { left, top, scale } = this.view;
    const next = this.limited(scale * factor);
    const x = (px - left) / scale + (this.width / 2 - px - right) / next;
    const y = (py - top) / scale + (this.height / 2 - py - down) / next;
    Object.assign(this, { view: this.viewOf(x, y, next), flight: null, movedAt: performance.now() });
    this.onMove();
  }

  flyTo({ x, y, scale }) {
    this.flight = { from: this.view, to: { x, y, scale: this.limited(scale) }, start: performance.now() };
    this.onMove();
  }

  // The width of the view changes in step with its centre, which keeps the target in sight.
  advance() {
    if (!this.flight) return;
    const { from, to, start } = this.flight;
    const time = Math.min((performance.now() - start) / FLIGHT, 1);
    const share = 1 - (1 - time) ** 3;
    const between = (a, b) => a + share * (b - a);
    this.view = this.viewOf(between(from.x, to.x), between(from.y, to.y), 1 / between(1 / from.scale, 1 / to.scale));
    this.movedAt = performance.now();
    if (time === 1) this.flight = null;
  }
}

function steer(camera) {
  const { canvas } = camera;
  const fingers = new Map();
  const at = (event) => [event.clientX, event.clientY];
  const zoom = (factor) => {
    const target = camera.flight?.to ?? camera.view;
    camera.flyTo({ ...target, scale: factor * target.scale });
  };
  const pan = (right, down) => camera.move(1, undefined, [80 * right, 80 * down]);

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, at(event));
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!fingers.has(event.pointerId)) return;
    const [[x0, y0], [x1, y1]] = [fingers.get(event.pointerId), at(event)];
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    const reach = (x, y) => (other ? Math.hypot(x - other[0], y - other[1]) + 1 : 1);
    fingers.set(event.pointerId, [x1, y1]);
    if (x0 !== x1 || y0 !== y1) camera.move(reach(x1, y1) / reach(x0, y0), [x0, y0], [x1 - x0, y1 - y0]);
  };
  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1); // a pinch on a touchpad
    camera.move(2 ** clamp(-pixels / 300, -4, 4), at(event));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  canvas.ondblclick = (event) => camera.move(event.shiftKey ? 0.5 : 2, at(event));

  const keys = {
    "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: () => camera.flyTo(camera.home),
    ArrowLeft: () => pan(1, 0), ArrowRight: () => pan(-1, 0), ArrowUp: () => pan(0, 1), ArrowDown: () => pan(0, -1),
    "/": () => byId("search").focus(),
  };
  addEventListener("keydown", (event) => {
    if (event.target === byId("search") || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("home").onclick = keys[0];
}
