// The labels of colours, written in place. The largest colours choose first, and the others follow as there is room.
// Sizes are in pixels.

const MAX_LABELS = 250;
const MAX_SMALL_GROUP = 4; // The label of a colour with at most this many points stands beside them.
const LABEL_PADDING_X = 5;
const LABEL_PADDING_Y = 3;
const ANCHOR_RADIUS = 3;
const GAP_TO_ANCHOR = 4;
const DIRECTIONS = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

const FEW_LABELS = 20;
const SIZE_OF_FEW_LABELS = 16;

// Labels grow a little as the view closes in, and do so in steps.
const GROWTH_EXPONENT = 0.18;
const MAX_GROWTH = 1.35;
const GROWTH_STEPS = 20;

const colorsBySize = scene.hasInlineLabels ? [...scene.colors].sort((a, b) => b.count - a.count) : [];
let labelledColors = new Set();

const boxAt = (x, y, halfWidth, halfHeight) => ({
  left: x - halfWidth,
  right: x + halfWidth,
  top: y - halfHeight,
  bottom: y + halfHeight,
});
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const overlapsAny = (box, others) => others.some((other) => overlap(box, other));

// Among many labels, that of a colour with more points is larger.
function labelFontSize(color) {
  if (colorsBySize.length <= FEW_LABELS) return SIZE_OF_FEW_LABELS;
  const medianCount = colorsBySize[colorsBySize.length >> 1].count;
  return Math.round(clamp(11 * (color.count / medianCount) ** 0.2, 10, 14));
}

// Half the width and half the height of a label's box. The text is measured once, when it is first needed.
function labelHalfSize(color, growth) {
  if (!color.fontSize) {
    color.fontSize = labelFontSize(color);
    color.width = textWidth(color.lines, `600 ${color.fontSize}px`);
    color.height = LINE_HEIGHT * color.fontSize * color.lines.length;
  }
  return [(growth * color.width) / 2 + LABEL_PADDING_X, (growth * color.height) / 2 + LABEL_PADDING_Y];
}

// The boxes on a colour's anchors, or for a small group next to them, the best first.
function* boxesAtAnchors(color, anchors, [halfWidth, halfHeight], dotSize, view) {
  let dots = [];
  let offsets = [[0, 0], [0, -halfHeight / 2], [0, halfHeight / 2]];
  if (color.count <= MAX_SMALL_GROUP) {
    const aside = halfWidth + dotSize;
    const above = halfHeight + dotSize;
    dots = anchors.map(([x, y]) => boxAt(x, y, dotSize / 2, dotSize / 2));
    offsets = [[0, -above], [0, above], [aside, 0], [-aside, 0]];
  }
  for (const [x, y] of anchors) {
    for (const [right, down] of offsets) {
      const centreX = clamp(x + right, halfWidth + 1, view.width - halfWidth - 1);
      const box = boxAt(centreX, y + down, halfWidth, halfHeight);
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

function showLabel(color, box, growth) {
  if (!color.element) {
    color.element = makeText("div", "inline-label", color.lines.join("\n"));
    color.element.style.color = color.text;
  }
  const left = Math.round(box.left + LABEL_PADDING_X);
  const top = Math.round(box.top + LABEL_PADDING_Y);
  color.element.style.transform = `translate(${left}px, ${top}px)`;
  color.element.style.fontSize = `${growth * color.fontSize}px`;
  if (!labelledColors.has(color)) byId("texts").append(color.element);
}

// With a selection, only its colours are labelled.
function writeLabels(view, homeView, selection) {
  const { dotSize } = dotAndLineSizes(view.scale);
  const exactGrowth = clamp((view.scale / homeView.scale) ** GROWTH_EXPONENT, 1, MAX_GROWTH);
  const growth = Math.round(GROWTH_STEPS * exactGrowth) / GROWTH_STEPS;
  const toPixels = ([x, y]) => [x * view.scale + view.left, y * view.scale + view.top];
  const isInView = (box) => box.left >= 0 && box.top >= 0 && box.right <= view.width && box.bottom <= view.height;

  const mainAnchorBox = (color) => boxAt(...toPixels(color.anchors[0]), ANCHOR_RADIUS, ANCHOR_RADIUS);
  const mainAnchors = colorsBySize.length <= MAX_LABELS ? colorsBySize.map(mainAnchorBox) : null;

  function* candidateBoxes(color) {
    const anchors = color.anchors.map(toPixels).filter(([x, y]) => isInView(boxAt(x, y, 0, 0)));
    if (!anchors.length) return;
    const halfSize = labelHalfSize(color, growth);
    yield* boxesAtAnchors(color, anchors, halfSize, dotSize, view);
    if (mainAnchors && color.count > MAX_SMALL_GROUP) yield* boxesBesideAnchor(anchors[0], halfSize, mainAnchors);
  }

  const taken = [...document.querySelectorAll("header, #legend, nav")].map((card) => card.getBoundingClientRect());
  const shown = new Set();
  for (const color of colorsBySize) {
    if (shown.size === MAX_LABELS) break;
    if (selection && !selection.colors.has(color)) continue;
    for (const box of candidateBoxes(color)) {
      if (!isInView(box) || overlapsAny(box, taken)) continue;
      showLabel(color, box, growth);
      taken.push(box);
      shown.add(color);
      break;
    }
  }

  for (const color of labelledColors) {
    if (!shown.has(color)) color.element.remove();
  }
  labelledColors = shown;
}
