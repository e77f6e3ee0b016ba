// Painting the scene on a canvas, a slice in each frame. Until a painting is done the last one is stretched into place,
// so moving takes the same time at any number of points. The generators here yield wherever a slice may end.
//
// A view has a width and a height in pixels, and shows the point (x, y) at (x * scale + left, y * scale + top).

const SLICE_TIME = 10; // milliseconds of painting in a frame
const BATCH_SIZE = 1024; // lines or dots between two looks at the clock
const CORNERS_PER_BAND = 20000; // A region with more corners is filled in several horizontal bands.
const MAX_BANDS = 64;
const CLIP_MARGIN = 4; // pixels
const MIN_CORNER_DISTANCE = 0.5; // pixels

const MIN_ROUND_DOT = 2.5; // A dot of fewer device pixels is painted as a square,
const SQUARE_TO_DIAMETER = 0.89; // of the same area.
const NOISE_DOT_SCALE = 0.8;
const CAPTION_BOX_ALPHA = 0.92;
const EMPTY_BOX_ALPHA = 0.2;
const SEA_FADING = 0.12; // how far from its edge the sea fades, as a share of its longer side
const UNSELECTED_FADING = 0.72;
const BORDER_WIDTH_PER_LAYER = 1.1; // pixels

// A bit for each side of the band between two heights that a point lies beyond, as in Cohen and Sutherland's clipping.
function outcode(x, y, view, bandTop, bandBottom) {
  let code = 0;
  if (x < -CLIP_MARGIN) code |= 1;
  if (x > view.width + CLIP_MARGIN) code |= 2;
  if (y < bandTop - CLIP_MARGIN) code |= 4;
  if (y > bandBottom + CLIP_MARGIN) code |= 8;
  return code;
}

// Add a ring to the path, without the corners that cannot show in the band between two heights.
function addRing(context, ring, view, bandTop, bandBottom) {
  let lastX = NaN;
  let lastY = NaN;
  let sharedCode = 0; // the sides that all corners since the last drawn one lie beyond
  let isSkipping = false;
  for (let i = 0; i < ring.length; i += 2) {
    const x = ring[i] * view.scale + view.left;
    const y = ring[i + 1] * view.scale + view.top;
    const code = outcode(x, y, view, bandTop, bandBottom);
    if (code & sharedCode) {
      sharedCode &= code;
      isSkipping = true;
    } else if (!isSkipping && Math.abs(x - lastX) + Math.abs(y - lastY) < MIN_CORNER_DISTANCE) {
      continue;
    } else {
      if (isSkipping) context.lineTo(lastX, lastY);
      if (i === 0) context.moveTo(x, y);
      else context.lineTo(x, y);
      sharedCode = code;
      isSkipping = false;
    }
    lastX = x;
    lastY = y;
  }
  if (isSkipping) context.lineTo(lastX, lastY);
  context.closePath();
}

// A border is the outline of its two regions, in the colour of the background.
function* paintRegionsAndBorders(context, view, colors, borderWidth, isFilled) {
  Object.assign(context, { strokeStyle: theme.background, lineWidth: borderWidth, lineJoin: "bevel" });
  for (const { rings, index } of colors.filter((color) => regionBoxIn(color, view))) {
    const corners = rings.reduce((sum, ring) => sum + ring.length / 2, 0);
    const bands = Math.min(Math.ceil(corners / CORNERS_PER_BAND), MAX_BANDS);
    const topOf = (band) => Math.round((band / bands) * context.canvas.height) / view.pixelRatio;
    context.fillStyle = cssColor(index, "regions");
    for (let band = 0; band < bands; band++) {
      const top = topOf(band);
      const bottom = topOf(band + 1);
      context.save();
      context.beginPath();
      context.rect(0, top, view.width, bottom - top);
      context.clip();

      context.beginPath();
      for (const ring of rings) addRing(context, ring, view, top, bottom);
      if (isFilled) context.fill();
      if (scene.captions.length) {
        // In a graph, a pale line would cover corridors. Each region gets a darker rim inside its outline instead.
        context.clip();
        Object.assign(context, { strokeStyle: cssColor(index, "trees"), lineWidth: 1.5 * borderWidth });
      }
      context.stroke();
      context.restore();
      yield;
    }
  }
}

// Finer regions lie over coarser ones, whose borders are then drawn again, and wider.
function* paintLayers(context, view, layers, borderWidth) {
  for (const { colors } of layers) yield* paintRegionsAndBorders(context, view, colors, borderWidth, true);
  for (const [number, { colors }] of layers.slice(0, -1).entries()) {
    const width = borderWidth + BORDER_WIDTH_PER_LAYER * (layers.length - 1 - number);
    yield* paintRegionsAndBorders(context, view, colors, width, false);
  }
}

function hatchPattern(context) {
  const { obstacles, hatching } = theme;
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 }).getContext("2d");
  Object.assign(tile, { fillStyle: obstacles, strokeStyle: hatching, lineWidth: 1.3 });
  tile.fillRect(0, 0, 8, 8);
  tile.stroke(new Path2D("M-4 4L4-4M-4 12L12-4M4 12L12 4"));
  return context.createPattern(tile.canvas, "repeat");
}

function paintTerrain(context, view, rings, { fill = null, hasOutline = false }) {
  context.beginPath();
  for (const ring of rings) addRing(context, ring, view, 0, view.height);
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (hasOutline) {
    Object.assign(context, { strokeStyle: theme.shores, lineWidth: 1, lineJoin: "round" });
    context.stroke();
  }
}

// `ends` holds pairs of indices into `points`.
function* paintLines(context, { scale, left, top, width, height }, points, ends, strokeStyle, lineWidth) {
  Object.assign(context, { strokeStyle, lineWidth, lineCap: lineWidth > 1 ? "round" : "butt" });
  let drawn = 0;
  for (let i = 0; i < ends.length; i += 2) {
    const u = 2 * ends[i];
    const v = 2 * ends[i + 1];
    const x0 = points[u] * scale + left;
    const y0 = points[u + 1] * scale + top;
    const x1 = points[v] * scale + left;
    const y1 = points[v + 1] * scale + top;
    const isLeftOrRight = (x0 < 0 && x1 < 0) || (x0 > width && x1 > width);
    const isAboveOrBelow = (y0 < 0 && y1 < 0) || (y0 > height && y1 > height);
    const isInOnePixel = Math.trunc(x0) === Math.trunc(x1) && Math.trunc(y0) === Math.trunc(y1);
    if (isLeftOrRight || isAboveOrBelow || isInOnePixel) continue;

    context.beginPath();
    context.moveTo(x0, y0);
    context.lineTo(x1, y1);
    context.stroke();
    if (++drawn % BATCH_SIZE === 0) yield;
  }
  if (drawn > BATCH_SIZE / 8) yield; // Many trees of less than a batch each must not add up to a long slice.
}

function* paintTrees(context, view, lineWidth) {
  let start = 0;
  for (const [color, end] of scene.treeEnds.entries()) {
    const ends = scene.segments.subarray(2 * start, 2 * end);
    yield* paintLines(context, view, scene.nodes, ends, cssColor(color, "trees"), lineWidth);
    start = end;
  }
}

// A caption lies on a pale box over its tree, or on the bare land of a map. Without captions, boxes are faint.
function* paintBoxes(context, { scale, left, top, width, height }) {
  const { rows, rowColors, boxes } = scene;
  const areForCaptions = scene.captions.length > 0;
  if (areForCaptions && scene.isMap) return;
  context.globalAlpha = areForCaptions ? CAPTION_BOX_ALPHA : EMPTY_BOX_ALPHA;
  let drawn = 0;
  for (let row = 0; 2 * row < boxes.length; row++) {
    const boxWidth = boxes[2 * row] * scale;
    const boxHeight = boxes[2 * row + 1] * scale;
    const x = rows[2 * row] * scale + left - boxWidth / 2;
    const y = rows[2 * row + 1] * scale + top - boxHeight / 2;
    const isTiny = boxWidth + boxHeight < 2;
    const isOutside = x > width || y > height || x + boxWidth < 0 || y + boxHeight < 0;
    if (isTiny || isOutside || (areForCaptions && !hasCaption(row, scale))) continue;

    context.fillStyle = cssColor(rowColors[row], areForCaptions ? "regions" : "dots");
    context.fillRect(x, y, boxWidth, boxHeight);
    if (++drawn % BATCH_SIZE === 0) yield;
  }
}

// Paint the rows that `isWanted` picks and that have no caption. They go in the order of the input, so that no colour
// lies on top of the others. `fills` has a CSS colour for each colour.
function* paintDots(context, { scale, left, top, width, height, pixelRatio }, usualSize, isWanted, fills) {
  const { rows, dotColors, dotScales } = scene;
  let drawn = 0;
  let lastColor = NaN;
  for (let row = 0; row < dotColors.length; row++) {
    const x = rows[2 * row] * scale + left;
    const y = rows[2 * row + 1] * scale + top;
    const size = dotScales.length ? usualSize * dotScales[row] : usualSize;
    const isOutside = x < -size || y < -size || x > width + size || y > height + size;
    if (isOutside || !isWanted(row) || hasCaption(row, scale)) continue;

    if (dotColors[row] !== lastColor) {
      lastColor = dotColors[row];
      context.fillStyle = fills.at(lastColor);
    }
    if (size * pixelRatio < MIN_ROUND_DOT) {
      const side = SQUARE_TO_DIAMETER * size;
      context.fillRect(x - side / 2, y - side / 2, side, side);
    } else {
      context.beginPath();
      context.arc(x, y, size / 2, 0, 2 * Math.PI);
      context.fill();
    }
    if (++drawn % BATCH_SIZE === 0) yield;
  }
}

function fillWithBackground(context, view) {
  Object.assign(context, { globalAlpha: 1, fillStyle: theme.background });
  context.fillRect(0, 0, view.width + 1, view.height + 1);
}

// Begin a path whose even-odd fill is the view without some regions.
function traceAllBut(context, view, colors) {
  context.beginPath();
  context.rect(0, 0, view.width + 1, view.height + 1);
  for (const ring of colors.flatMap((color) => color.rings)) addRing(context, ring, view, 0, view.height);
}

// Fade all but the regions that were matched, and paint the selected rows again on top. The fewer, the larger.
function* paintSelection(context, view, { matched, isSelected, count }, dotSize) {
  const { background, dots, texts } = theme;
  const outermost = [...matched].filter((color) => !liesInAny(color, matched));
  traceAllBut(context, view, outermost);
  Object.assign(context, { globalAlpha: UNSELECTED_FADING, fillStyle: background });
  context.fill("evenodd");

  context.globalAlpha = 1;
  const size = Math.max(1.15 * dotSize, clamp(60 / Math.sqrt(count + 1), 1.8, 8));
  yield* paintDots(context, view, size, (row) => isSelected[row], [...dots.slice(0, -1), texts.at(-1)]);
}

// A world's coast is cut off at the edge of the sea. All but the countries fades out before that edge.
function fadeEdgeOfSea(context, view) {
  const [ring] = scene.sea;
  if (!ring) return;
  const [left, bottom] = toPixels([ring[0], ring[1]], view);
  const [right, top] = toPixels([ring[4], ring[5]], view);
  const depth = SEA_FADING * Math.max(right - left, bottom - top);

  traceAllBut(context, view, scene.layers[0].colors);
  context.globalAlpha = 1;
  for (const [length, ends] of [
    [right - left, [left, 0, right, 0]],
    [bottom - top, [0, top, 0, bottom]],
  ]) {
    const gradient = context.createLinearGradient(...ends);
    for (const stop of [0, 1]) gradient.addColorStop(stop, theme.background);
    for (const stop of [depth / length, 1 - depth / length]) gradient.addColorStop(stop, `${theme.background}00`);
    context.fillStyle = gradient;
    context.fill("evenodd");
  }
}

// Paint everything, from the bottom up.
function* paintScene(context, view, selection) {
  const { dots } = theme;
  const isBeneath = (row) => scene.dotColors[row] < 0 || scene.colors[scene.dotColors[row]].isSetBack;
  const { dotSize, lineWidth } = dotAndLineSizes(view.scale);
  const borderWidth = scene.segments.length ? Math.max(1.1 * lineWidth, 0.7) : 0.6;
  const edgeWidth = Math.min(0.5 * lineWidth, 1);
  // Dots cannot be finer than a pixel, so they fade instead.
  const fineDotAlpha = clamp(0.5 * dotSize * Math.sqrt(view.zoom), 0.55, 1);
  context.setTransform(view.pixelRatio, 0, 0, view.pixelRatio, 0, 0);
  fillWithBackground(context, view);

  context.globalAlpha = scene.alpha;
  paintTerrain(context, view, scene.sea, { fill: theme.sea });
  paintTerrain(context, view, scene.within, { fill: theme.ground });
  yield* paintLayers(context, view, scene.layers.slice(0, countShownLayers(view, selection)), borderWidth);
  paintTerrain(context, view, scene.obstacles, { fill: hatchPattern(context), hasOutline: true });
  paintTerrain(context, view, scene.within, { hasOutline: true });
  fadeEdgeOfSea(context, view);

  context.globalAlpha = scene.edgeAlpha;
  yield* paintLines(context, view, scene.rows, scene.edges, theme.edges, edgeWidth);

  context.globalAlpha = scene.alpha * fineDotAlpha;
  yield* paintDots(context, view, NOISE_DOT_SCALE * dotSize, isBeneath, dots);

  context.globalAlpha = scene.alpha;
  yield* paintTrees(context, view, lineWidth);
  yield* paintBoxes(context, view);

  context.globalAlpha = scene.alpha * (scene.segments.length ? 1 : fineDotAlpha);
  yield* paintDots(context, view, dotSize, (row) => !isBeneath(row), dots);
  if (selection) yield* paintSelection(context, view, selection, dotSize);
}

// One view of the scene on a canvas of its own, which is painted a slice at a time.
class Painting {
  constructor(view, selection) {
    this.view = view;
    this.selection = selection;
    this.slices = 0;
    this.isDone = false;
    this.canvas = document.createElement("canvas");
    this.canvas.width = Math.max(Math.round(view.width * view.pixelRatio), 1);
    this.canvas.height = Math.max(Math.round(view.height * view.pixelRatio), 1);
    this.context = this.canvas.getContext("2d", { willReadFrequently: true, alpha: false });
    this.steps = paintScene(this.context, view, selection);
  }

  advance() {
    const deadline = performance.now() + SLICE_TIME;
    this.slices++;
    while (!this.isDone && performance.now() < deadline) {
      this.isDone = this.steps.next().done;
      this.context.getImageData(0, 0, 1, 1); // Otherwise the browser would put the work off, and do it all at once.
    }
  }

  // Where it lies in another view: left, top, width and height.
  boxIn(view) {
    const zoom = view.scale / this.view.scale;
    const left = view.left - zoom * this.view.left;
    const top = view.top - zoom * this.view.top;
    return [left, top, zoom * this.view.width, zoom * this.view.height];
  }

  covers(view) {
    const [left, top, width, height] = this.boxIn(view);
    return left <= 0 && top <= 0 && left + width >= view.width && top + height >= view.height;
  }
}
