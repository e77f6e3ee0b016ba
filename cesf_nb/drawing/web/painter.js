// Painting the scene, a slice in each frame. Until a painting is done the last one is stretched into place,
// so moving takes the same time at any number of points.
//
// A view has a width and a height, and shows the point (x, y) at (x * scale + left, y * scale + top).

const SLICE = 10; // milliseconds of painting in a frame
const BATCH = 1024; // marks between looks at the clock
const BAND = 20000; // corners of regions that are filled in one go

// Add a ring to the path, without the corners that cannot show in the band between two heights.
function trace(pen, ring, view, low, high) {
  let [lastX, lastY, outside, held] = [NaN, NaN, 0, false];
  for (let i = 0; i < ring.length; i += 2) {
    const x = ring[i] * view.scale + view.left;
    const y = ring[i + 1] * view.scale + view.top;
    const sides = (x < -4) | ((x > view.width + 4) << 1) | ((y < low - 4) << 2) | ((y > high + 4) << 3);
    if (sides & outside) {
      outside &= sides;
      held = true;
    } else if (!held && Math.abs(x - lastX) + Math.abs(y - lastY) < 0.5) {
      continue;
    } else {
      if (held) pen.lineTo(lastX, lastY);
      i ? pen.lineTo(x, y) : pen.moveTo(x, y);
      outside = sides;
      held = false;
    }
    lastX = x;
    lastY = y;
  }
  if (held) pen.lineTo(lastX, lastY);
  pen.closePath();
}

function* paintRegions(pen, view, width) {
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: width, lineJoin: "bevel" });
  for (const [color, rings] of scene.regions.entries()) {
    const bands = Math.min(Math.ceil(rings.reduce((sum, ring) => sum + ring.length / 2, 0) / BAND), 64);
    const edge = (band) => Math.round((band / bands) * pen.canvas.height) / view.ratio;
    pen.fillStyle = scene.colors[color].land;
    for (let band = 0; band < bands; band++) {
      pen.save();
      pen.beginPath();
      pen.rect(0, edge(band), view.width, edge(band + 1) - edge(band));
      pen.clip();
      pen.beginPath();
      for (const ring of rings) trace(pen, ring, view, edge(band), edge(band + 1));
      pen.fill();
      pen.stroke();
      pen.restore();
      yield;
    }
  }
}

function hatched(pen) {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 }).getContext("2d");
  Object.assign(tile, { fillStyle: scene.inks.obstacles, strokeStyle: scene.inks.hatching, lineWidth: 1.3 });
  tile.fillRect(0, 0, 8, 8);
  tile.stroke(new Path2D("M-4 4L4-4M-4 12L12-4M4 12L12 4"));
  return pen.createPattern(tile.canvas, "repeat");
}

function paintShapes(pen, view, rings, fill, width) {
  Object.assign(pen, { fillStyle: fill, strokeStyle: scene.inks.shores, lineWidth: width, lineJoin: "round" });
  pen.beginPath();
  for (const ring of rings) trace(pen, ring, view, 0, view.height);
  if (fill) pen.fill();
  if (width) pen.stroke();
}

// `ends` holds pairs of indices into `points`.
function* paintLines(pen, { scale, left, top, width, height }, points, ends, ink, line) {
  Object.assign(pen, { strokeStyle: ink, lineWidth: line, lineCap: line > 1 ? "round" : "butt" });
  let drawn = 0;
  for (let i = 0; i < ends.length; i += 2) {
    const u = 2 * ends[i];
    const v = 2 * ends[i + 1];
    const x0 = points[u] * scale + left, y0 = points[u + 1] * scale + top;
    const x1 = points[v] * scale + left, y1 = points[v + 1] * scale + top;
    if ((x0 < 0 && x1 < 0) || (y0 < 0 && y1 < 0) || (x0 > width && x1 > width) || (y0 > height && y1 > height)) continue;
    if ((x0 | 0) === (x1 | 0) && (y0 | 0) === (y1 | 0)) continue;
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
    pen.stroke();
    if (++drawn % BATCH === 0) yield;
  }
  if (drawn > BATCH / 8) yield;
}

function* paintTrees(pen, view, line) {
  for (const [color, end] of scene.treeEnds.entries()) {
    const ends = scene.segments.subarray(2 * (scene.treeEnds[color - 1] ?? 0), 2 * end);
    yield* paintLines(pen, view, scene.nodes, ends, inkOf(color, "tree"), line);
  }
}

// A name lies on a plate over its tree, or on the land of a map. Where there are no names, boxes are faint.
function* paintBoxes(pen, { scale, left, top, width, height }) {
  const { rows, rowColors, plates } = scene;
  const isPlate = scene.captions.length > 0;
  if (isPlate && scene.regions.length) return;
  pen.globalAlpha = isPlate ? 0.92 : 0.2;
  let drawn = 0;
  for (let row = 0; 2 * row < plates.length; row++) {
    const [across, up] = [plates[2 * row] * scale, plates[2 * row + 1] * scale];
    const [x, y] = [rows[2 * row] * scale + left - across / 2, rows[2 * row + 1] * scale + top - up / 2];
    if (across + up < 2 || x > width || y > height || x + across < 0 || y + up < 0 || (isPlate && !isWritten(row, scale))) continue;
    pen.fillStyle = inkOf(rowColors[row], isPlate ? "land" : "dot");
    pen.fillRect(x, y, across, up);
    if (++drawn % BATCH === 0) yield;
  }
}

// The rows that `isWanted` picks, in the order of the input, so that no colour lies on top of the others.
function* paintDots(pen, { scale, left, top, width, height, ratio }, size, isWanted, inks = inkOf) {
  const { rows, rowColors } = scene;
  const [radius, side, isTiny] = [size / 2, 0.89 * size, size * ratio < 2.5];
  let [drawn, last] = [0, NaN];
  for (let row = 0; row < rowColors.length; row++) {
    const x = rows[2 * row] * scale + left;
    const y = rows[2 * row + 1] * scale + top;
    if (x < -size || y < -size || x > width + size || y > height + size || !isWanted(row)) continue;
    if (rowColors[row] !== last) pen.fillStyle = inks((last = rowColors[row]));
    if (isTiny) {
      pen.fillRect(x - side / 2, y - side / 2, side, side);
    } else {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
    if (++drawn % BATCH === 0) yield;
  }
}

// `found` is null, or has `rows` with a flag for each: these stand out, and all else fades.
function* paint(pen, view, found) {
  const { dot, line } = weightsAt(view.scale);
  const veil = (opacity) => {
    Object.assign(pen, { globalAlpha: opacity, fillStyle: "#fff" });
    pen.fillRect(0, 0, view.width + 1, view.height + 1);
  };
  pen.setTransform(view.ratio, 0, 0, view.ratio, 0, 0);
  veil(1);
  pen.globalAlpha = scene.alpha;
  const hasDot = (row) => !isWritten(row, view.scale);
  paintShapes(pen, view, scene.within, scene.inks.ground, 0);
  yield* paintRegions(pen, view, scene.segments.length ? Math.max(1.1 * line, 0.7) : 0.6);
  paintShapes(pen, view, scene.obstacles, hatched(pen), 1);
  paintShapes(pen, view, scene.within, null, 1);
  pen.globalAlpha = scene.faintness;
  yield* paintLines(pen, view, scene.rows, scene.edges, scene.inks.edges, Math.min(0.5 * line, 1));
  pen.globalAlpha = scene.alpha * clamp(0.4 * dot, 0.55, 1); // dots cannot be finer than a pixel, so they fade
  yield* paintDots(pen, view, 0.8 * dot, (row) => scene.rowColors[row] < 0 && hasDot(row));
  pen.globalAlpha = scene.alpha;
  yield* paintTrees(pen, view, line);
  yield* paintBoxes(pen, view);
  pen.globalAlpha = scene.alpha;
  yield* paintDots(pen, view, dot, (row) => scene.rowColors[row] >= 0 && hasDot(row));
  if (!found) return;
  veil(0.72);
  pen.globalAlpha = 1;
  const size = Math.max(1.15 * dot, clamp(60 / Math.sqrt(found.count + 1), 1.8, 8));
  yield* paintDots(pen, view, size, (row) => found.rows[row] && hasDot(row), (color) => (color < 0 ? "#626a75" : inkOf(color)));
}

class Painting {
  constructor(view, found) {
    Object.assign(this, { view, found, canvas: document.createElement("canvas"), slices: 0, isDone: false });
    this.canvas.width = Math.max(Math.round(view.width * view.ratio), 1);
    this.canvas.height = Math.max(Math.round(view.height * view.ratio), 1);
    this.pen = this.canvas.getContext("2d", { willReadFrequently: true, alpha: false });
    this.steps = paint(this.pen, view, found);
  }

  advance() {
    const end = performance.now() + SLICE;
    this.slices++;
    while (!this.isDone && performance.now() < end) {
      this.isDone = this.steps.next().done;
      this.pen.getImageData(0, 0, 1, 1); // or the browser would put the work off, and do it all in one frame
    }
  }

  // Where it lies in another view: left, top, width and height.
  boxIn(view) {
    const zoom = view.scale / this.view.scale;
    return [view.left - zoom * this.view.left, view.top - zoom * this.view.top, zoom * this.view.width, zoom * this.view.height];
  }

  covers(view) {
    const [left, top, width, height] = this.boxIn(view);
    return left <= 0 && top <= 0 && left + width >= view.width && top + height >= view.height;
  }
}
