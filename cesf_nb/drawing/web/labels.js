// The labels of colours, written in place. Coarse layers and large colours choose first, and the others follow as there
// is room. Between two placings, labels move with the map. Sizes are in pixels.

const MAX_LABELS = 250;
const MAX_SMALL_GROUP = 4; // The label of a colour with at most this many points stands beside them.
const LABEL_PADDING_X = 5;
const LABEL_PADDING_Y = 3;
const ANCHOR_RADIUS = 3;
const GAP_TO_ANCHOR = 4;
const DIRECTIONS = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

// Shares of a label's box that lie on its own land
const GOOD_SHARE = 0.85; // With this, a label stays at its anchor, or where it is.
const MIN_PROVINCE_SHARE = 0.3; // With less, the name of a province waits for a closer view.
const COST_OF_DISTANCE = 0.0006; // for each pixel from where the label would like to be
const MIN_NAMED_CELLS = 6; // A country with no anchor in view is named if so many cells of it are.

const FEW_LABELS = 20;
const SIZES_OF_FEW_LABELS = [10, 16];
const LETTERS_TO_MAP = 0.45; // Between those sizes, the side of a square of all their letters is this share of the map.
const MIN_COUNTRY_SIZE_OVER_PROVINCES = 13;
const PROVINCE_FONTS = [["600", 11.5], ["400", 10.5], ["italic 400", 9.5]]; // by layer, from the second on

// Labels grow a little as the view closes in, and do so in steps.
const GROWTH_EXPONENT = 0.18;
const MAX_GROWTH = 1.35;
const GROWTH_STEPS = 20;

const byImportance = (a, b) => Boolean(a.isSetBack) - Boolean(b.isSetBack) || b.count - a.count;
const layersBySize = scene.layers.map(({ colors }) => [...colors].sort(byImportance));
const countryLetters = layersBySize[0].reduce((sum, color) => sum + color.label.length, 0);
let placedLabels = new Map(); // For each colour, this has the `point` of the scene at its middle, and its `halfSize`.

const boxAt = (x, y, halfWidth, halfHeight) => ({
  x,
  y,
  left: x - halfWidth,
  right: x + halfWidth,
  top: y - halfHeight,
  bottom: y + halfHeight,
});
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const overlapsAny = (box, others) => others.some((other) => overlap(box, other));
const isInView = (box, view) => box.left >= 0 && box.top >= 0 && box.right <= view.width && box.bottom <= view.height;

// The box that is nearest to a pixel and wholly in view.
function boxInView([x, y], [halfWidth, halfHeight], view) {
  const centreX = clamp(x, halfWidth + 1, view.width - halfWidth - 1);
  const centreY = clamp(y, halfHeight + 1, view.height - halfHeight - 1);
  return boxAt(centreX, centreY, halfWidth, halfHeight);
}

// The style and the size of a label's font. Among many countries, that of one with more points is larger.
function labelFont(color, view) {
  if (color.layer) return PROVINCE_FONTS[Math.min(color.layer, PROVINCE_FONTS.length) - 1];
  const [countries] = layersBySize;
  const hasProvinces = layersBySize.length > 1;
  const style = hasProvinces ? "700" : "600";
  if (countries.length <= FEW_LABELS) {
    const fitting = (LETTERS_TO_MAP * view.scale) / Math.sqrt(countryLetters);
    return [style, Math.round(clamp(fitting, ...SIZES_OF_FEW_LABELS))];
  }

  const medianCount = countries[countries.length >> 1].count;
  const size = Math.round(clamp(11 * (color.count / medianCount) ** 0.2, 10, 14));
  return [style, hasProvinces ? Math.max(size, MIN_COUNTRY_SIZE_OVER_PROVINCES) : size];
}

function grownFont(color, view) {
  const [style, size] = labelFont(color, view);
  const growth = clamp(view.zoom ** GROWTH_EXPONENT, 1, MAX_GROWTH);
  return [style, (size * Math.round(GROWTH_STEPS * growth)) / GROWTH_STEPS];
}

// Half the width and half the height of a label's box. The text is measured once, when it is first needed.
function labelHalfSize(color, view) {
  const [style, size] = grownFont(color, view);
  color.ems ??= textWidth(color.lines, `${style} ${size}px`) / size;
  const height = LINE_HEIGHT * color.lines.length;
  return [(size * color.ems) / 2 + LABEL_PADDING_X, (size * height) / 2 + LABEL_PADDING_Y];
}

// The boxes on a colour's anchors, or for a small group next to them, the best first.
function* boxesAtAnchors(color, anchors, [halfWidth, halfHeight], view) {
  let dots = [];
  let offsets = [[0, 0], [0, -halfHeight / 2], [0, halfHeight / 2]];
  if (color.count <= MAX_SMALL_GROUP) {
    const { dotSize } = dotAndLineSizes(view.scale);
    const aside = halfWidth + dotSize;
    const above = halfHeight + dotSize;
    dots = anchors.map(([x, y]) => boxAt(x, y, dotSize / 2, dotSize / 2));
    offsets = [[0, -above], [0, above], [aside, 0], [-aside, 0]];
  }
  for (const [x, y] of anchors) {
    for (const [right, down] of offsets) {
      const box = boxInView([x + right, y + down], [halfWidth, halfHeight], view);
      if (!overlapsAny(box, dots)) yield box;
    }
  }
}

// The boxes right beside an anchor that hide none of the `others`, as on a coast.
function* boxesBesideAnchor([x, y], [halfWidth, halfHeight], others) {
  const aside = halfWidth + GAP_TO_ANCHOR;
  const above = halfHeight + GAP_TO_ANCHOR;
  for (const [right, down] of DIRECTIONS) {
    const box = boxAt(x + right * aside, y + down * above, halfWidth, halfHeight);
    if (!overlapsAny(box, others)) yield box;
  }
}

// The boxes on as much of a region as is in view, the best first. `liked` are the pixels that its label tries first.
function* boxesOnLand(color, liked, halfSize, land, minShare) {
  for (const pixel of liked) {
    const box = boxInView(pixel, halfSize, land.view);
    if (land.shareOf(color, box) >= GOOD_SHARE) yield box;
  }

  const spots = land.spotsOf(color);
  const mean = (axis) => spots.reduce((sum, spot) => sum + spot[axis], 0) / spots.length;
  const [x, y] = liked[0] ?? [mean(0), mean(1)];
  const boxes = [...liked, ...spots].map((spot) => boxInView(spot, halfSize, land.view));
  for (const box of boxes) {
    box.share = land.shareOf(color, box);
    box.score = box.share - COST_OF_DISTANCE * Math.hypot(box.x - x, box.y - y);
  }
  yield* boxes.filter((box) => box.share > minShare).sort((a, b) => b.score - a.score);
}

// Where a label may stand, the best first. One that `isWanted` is written even if it is too large for its region.
function* candidateBoxes(color, land, isWanted, mainAnchors) {
  const { view } = land;
  const pixelsInView = (points) =>
    points.map((point) => toPixels(point, view)).filter(([x, y]) => isInView(boxAt(x, y, 0, 0), view));
  const anchors = pixelsInView(color.anchors);
  const hasLand = land.cells.get(color)?.length >= MIN_NAMED_CELLS;
  if (!hasLand && !(isWanted && anchors.length)) return;

  const halfSize = labelHalfSize(color, view);
  const isSmall = color.count <= MAX_SMALL_GROUP;
  if (isSmall) yield* boxesAtAnchors(color, anchors, halfSize, view);
  if (hasLand) {
    const [main, ...others] = color.anchors;
    const liked = pixelsInView([main, placedLabels.get(color)?.point, ...others].filter(Boolean));
    yield* boxesOnLand(color, liked, halfSize, land, isWanted ? 0 : MIN_PROVINCE_SHARE);
  }
  if (isSmall || !isWanted || !anchors.length) return;
  yield* boxesAtAnchors(color, anchors, halfSize, view);
  if (mainAnchors) yield* boxesBesideAnchor(anchors[0], halfSize, mainAnchors);
}

function showLabel(color, view) {
  color.element ??= makeText("div", "inline-label", color.lines.join("\n"));
  const [style, size] = grownFont(color, view);
  color.element.style.font = `${style} ${size}px/${LINE_HEIGHT} ${fontFamily}`;
  color.element.dataset.layer = color.layer;
  color.element.classList.toggle("among-captions", scene.captions.length > 0);
  setShade(color.element, "texts", color.index);
  if (!placedLabels.has(color)) byId("texts").append(color.element);
}

// Choose the labels of a view and their places. With a selection, only its colours are labelled.
function placeLabels(view, selection) {
  if (!scene.hasInlineLabels) return;
  const mainAnchorBox = (color) => boxAt(...toPixels(color.anchors[0], view), ANCHOR_RADIUS, ANCHOR_RADIUS);
  const anchored = layersBySize[0].filter((color) => color.anchors.length);
  const mainAnchors = anchored.length <= MAX_LABELS ? anchored.map(mainAnchorBox) : null;

  const taken = [...document.querySelectorAll("header, #legend, nav")].map((card) => card.getBoundingClientRect());
  taken.push(...captionBoxes(view));
  const placed = new Map();
  for (const colors of layersBySize.slice(0, countShownLayers(view, selection))) {
    const land = new LandGrid(colors, view);
    for (const color of colors) {
      if (placed.size === MAX_LABELS) break;
      if (selection && !selection.colors.has(color)) continue;
      if (ancestorsOf(color).some((other) => other.label === color.label && placed.has(other))) continue;

      const isWanted = color.layer === 0 || color.isHighlighted || selection?.matched.has(color);
      for (const box of candidateBoxes(color, land, isWanted, mainAnchors)) {
        if (!isInView(box, view) || overlapsAny(box, taken)) continue;
        showLabel(color, view);
        taken.push(box);
        placed.set(color, { point: fromPixels([box.x, box.y], view), halfSize: labelHalfSize(color, view) });
        break;
      }
    }
  }

  for (const color of placedLabels.keys()) {
    if (!placed.has(color)) color.element.remove();
  }
  placedLabels = placed;
}

// Move the labels with the map. Those that run into another are hidden until they are placed anew.
function moveLabels(view) {
  const taken = [];
  for (const [{ element }, { point, halfSize }] of placedLabels) {
    const box = boxAt(...toPixels(point, view), halfSize[0] - LABEL_PADDING_X, halfSize[1] - LABEL_PADDING_Y);
    const isCovered = overlapsAny(box, taken);
    if (!isCovered) taken.push(box);
    element.style.visibility = isCovered ? "hidden" : "";
    element.style.transform = `translate(${Math.round(box.left)}px, ${Math.round(box.top)}px)`;
  }
}
