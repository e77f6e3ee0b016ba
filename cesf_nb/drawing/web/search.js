// Finding rows: by the words of the search box, by colour, and under the pointer.
//
// A selection has a flag `isSelected` for each row and the `count` of those rows. It also has the set of colours that
// were `matched` as a whole, the `layer` that shows the first of them, and the set of `colors` to label.

const MAX_RESULTS = 50;
const POINTER_REACH = 14; // pixels

// A text without case or accents.
const normalize = (text) => text.toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "");
let normalizedHover = null; // This is made at the first search.

// Select some rows, and all rows of some colours.
function select(rows, matchedColors = []) {
  const isSelected = new Uint8Array(scene.rowColors.length);
  const matched = new Set(matchedColors);
  const isMatched = scene.colors.map((color) => matched.has(color));
  for (const { rowColors } of scene.layers) {
    rowColors.forEach((color, row) => {
      if (color >= 0 && isMatched[color]) isSelected[row] = 1;
    });
  }

  const provinces = scene.colors.filter((color) => liesInAny(color, matched));
  const colors = new Set([...matched, ...provinces, ...matchedColors.flatMap(ancestorsOf)]);
  for (const row of rows) {
    isSelected[row] = 1;
    for (const color of colorsOfRow(row)) colors.add(color);
  }
  const count = isSelected.reduce((sum, flag) => sum + flag, 0);
  return { isSelected, count, matched, colors, layer: matchedColors[0]?.layer ?? 0 };
}

const liesInAny = (color, others) => ancestorsOf(color).some((ancestor) => others.has(ancestor));

// Select the rows of which a label or the hover text holds all words of the query. Returns null if it has none.
// The selection also has the `listedColors` and `listedRows` to offer as results.
function search(query) {
  const words = normalize(query).split(/\s+/).filter(Boolean);
  if (!words.length) return null;
  const matches = (text) => words.every((word) => text.includes(word));

  const colors = scene.colors.filter((color) => scene.hasLabels && matches(normalize(color.label)));
  normalizedHover ??= scene.hover?.map(normalize) ?? [];
  const rows = [...normalizedHover.keys()].filter((row) => matches(normalizedHover[row]));

  // The shortest come first, as a text that is just the query is the shortest that there can be.
  colors.sort((a, b) => a.label.length - b.label.length);
  rows.sort((a, b) => normalizedHover[a].length - normalizedHover[b].length);
  const [listedColors, listedRows] = [colors, rows].map((found) => found.slice(0, MAX_RESULTS));
  return { ...select(rows, colors), listedColors, listedRows };
}

// The centre and the sides of the box round a selection.
function boundsOf(selection) {
  let left = Infinity;
  let top = Infinity;
  let right = -Infinity;
  let bottom = -Infinity;
  selection.isSelected.forEach((isSelected, row) => {
    if (!isSelected) return;
    left = Math.min(left, scene.rows[2 * row]);
    right = Math.max(right, scene.rows[2 * row]);
    top = Math.min(top, scene.rows[2 * row + 1]);
    bottom = Math.max(bottom, scene.rows[2 * row + 1]);
  });
  return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
}

// The row nearest to a pixel and within reach, or -1. Selected rows are preferred to those that have faded.
function rowAt(pixel, view, selection, reach = POINTER_REACH) {
  const { rows } = scene;
  const [x, y] = fromPixels(pixel, view);
  const squaredReach = (reach / view.scale) ** 2;
  let nearest = -1;
  let bestScore = Infinity;
  for (let row = 0; 2 * row < rows.length; row++) {
    const dx = Math.abs(rows[2 * row] - x);
    const dy = Math.abs(rows[2 * row + 1] - y);
    const isOnCaption = hasCaption(row, view.scale) && 2 * dx < scene.captionWidths[row] && 2 * dy < captionHeight(row);
    const squaredDistance = isOnCaption ? 0 : dx ** 2 + dy ** 2;
    if (squaredDistance > squaredReach) continue;

    const isFaded = selection && !selection.isSelected[row];
    const score = isFaded ? squaredDistance + squaredReach : squaredDistance;
    if (score < bestScore) {
      nearest = row;
      bestScore = score;
    }
  }
  return nearest;
}
