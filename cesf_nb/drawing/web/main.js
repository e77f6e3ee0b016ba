// The frame loop, the tooltip, and the lists of results and of the legend.

const REST = 90; // milliseconds without a move, before a slow painting starts

for (const color of scene.legend) {
  const button = entry("button", scene.colors[color].label, color, true);
  button.onclick = () => (button.getAttribute("aria-pressed") === "true" ? highlight(null) : highlight(rowsOfColor(color), button));
  byId("legend").append(button);
}

const canvas = byId("map");
const screenPen = canvas.getContext("2d", { alpha: false });
const camera = new Camera(canvas, wake);
let [sharp, overview, job] = [null, null, null]; // paintings: the latest, the one behind it, and the one in hand
let [found, pointer, pinned] = [null, null, -1]; // what stands out, where the pointer is, and the row that was chosen
let [isAwake, onScreen] = [false, {}];

function wake() {
  if (!isAwake) requestAnimationFrame(frame);
  isAwake = true;
  canvas.setAttribute("aria-busy", true);
}

// Work on the view, or else on the overview, which fills the edges during a move. Returns whether work is left.
function paintSome(view) {
  const isOf = (painting, wanted) => painting?.view === wanted && painting.found === found;
  const wanted = !isOf(sharp, view) ? view : !isOf(overview, camera.home) ? camera.home : null;
  if (!wanted) return false;
  if (sharp?.slices > 1 && performance.now() - camera.movedAt < REST) return true;
  if (!isOf(job, wanted)) job = new Painting(wanted, found);
  job.advance();
  if (job.isDone && wanted === view) sharp = job;
  if (job.isDone && wanted === camera.home) overview = job;
  return true;
}

function show(view, painting) {
  screenPen.setTransform(view.ratio, 0, 0, view.ratio, 0, 0);
  screenPen.fillStyle = "#fff";
  screenPen.fillRect(0, 0, view.width + 1, view.height + 1);
  if (overview && overview !== painting && !painting.covers(view)) screenPen.drawImage(overview.canvas, ...overview.boxIn(view));
  screenPen.drawImage(painting.canvas, ...painting.boxIn(view));
}

function showTooltip(view) {
  const [tooltip, ring] = [byId("tooltip"), byId("ring")];
  const under = pointer ? rowAt(pointer, view, found) : -1;
  const row = under < 0 ? pinned : under;
  const [x, y] = [scene.rows[2 * row] * view.scale + view.left, scene.rows[2 * row + 1] * view.scale + view.top];
  tooltip.hidden = !(x >= 0 && y >= 0 && x <= view.width && y <= view.height);
  ring.hidden = tooltip.hidden || isWritten(row, view.scale);
  if (tooltip.hidden) return;
  const color = scene.rowColors[row];
  const text = Object.assign(document.createElement("p"), { dir: "auto", textContent: shortened(scene.hover?.[row] || `Row ${row}`) });
  tooltip.replaceChildren(...(color >= 0 && scene.hasLabels ? [entry("p", scene.colors[color].label, color, true)] : []), text);
  const gap = ring.hidden ? Math.min(8 + (heightOf(row) * view.scale) / 2, 50) : 14;
  const beside = (at, size, room) => Math.round(Math.max(at + gap + size < room ? at + gap : at - gap - size, 0));
  const [left, top] = [beside(x, tooltip.offsetWidth, view.width), beside(y, tooltip.offsetHeight, view.height)];
  tooltip.style.transform = `translate(${left}px, ${top}px)`;
  ring.style.transform = `translate(${x}px, ${y}px)`;
}

function frame() {
  isAwake = false;
  camera.advance();
  const { view } = camera;
  const isBusy = paintSome(view) || camera.flight;
  const now = { view, sharp, found, pointer, pinned };
  const changed = (...keys) => keys.some((key) => now[key] !== onScreen[key]);
  if (!sharp || changed("view", "sharp")) show(view, sharp ?? job);
  if (changed("view", "found")) {
    writeNames(view, camera.home, found);
    writeCaptions(view, found);
  }
  if (changed("view", "found", "pointer", "pinned")) showTooltip(view);
  onScreen = now;
  isBusy ? wake() : canvas.setAttribute("aria-busy", false);
}

function highlight(rows, pressed = null) {
  [found, pinned] = [rows, -1];
  for (const button of byId("legend").children) button.setAttribute("aria-pressed", button === pressed);
  wake();
}

// Near enough to tell the points apart, but with some of their neighbours in sight.
function visit(rows) {
  const { x, y, across, up } = boxOf(rows);
  const font = scene.fonts[rows.rows.indexOf(1)];
  const near = Math.max(font ? 16 / font : 14 / scene.pitch, 2 * camera.home.scale);
  camera.flyTo({ x, y, scale: Math.min(0.7 * camera.fitting(across, up), near) });
}

function showResults() {
  const result = search(byId("search").value);
  const offer = (text, color, isLabel, onclick) => Object.assign(entry("button", text, color, isLabel), { onclick });
  const colors = (result?.named ?? []).map((color) =>
    offer(scene.colors[color].label, color, true, () => (highlight(rowsOfColor(color)), visit(found))),
  );
  const rows = (result?.listed ?? []).map((row) =>
    offer(scene.hover[row], scene.rowColors[row], false, () => {
      highlight(result);
      [pinned, pointer] = [row, null];
      visit(rowsWhere((other) => other === row));
    }),
  );
  byId("results").replaceChildren(...colors, ...rows);
  byId("count").textContent = result ? `${result.count.toLocaleString("en")} point${result.count === 1 ? "" : "s"} found` : "";
  highlight(result);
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

function point(at) {
  pointer = at;
  wake();
}
canvas.addEventListener("pointermove", (event) => point(event.buttons ? null : [event.clientX, event.clientY]));
canvas.addEventListener("click", (event) => ((pinned = -1), point([event.clientX, event.clientY])));
canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
addEventListener("resize", () => (camera.resize(), wake()));
steer(camera);
wake();
