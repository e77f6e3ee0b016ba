// Finding rows: by the words of the search box, by colour, and under the pointer.
//
// A selection has a flag `isSelected` for each row, the `count` of those rows, and the set of their `colors`.

const MAX_RESULTS = 50;
const POINTER_REACH = 14; // pixels

// A text without case or accents.
const normalize = (text) => text.toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "");
let normalizedHover = null; // This is made at the first search.

function selectRows(isWanted) {
  const selection = { isSelected: new Uint8Array(scene.rowColors.length), count: 0, colors: new Set() };
  scene.rowColors.forEach((color, row) => {
    if (!isWanted(row, color)) return;
    selection.isSelected[row] = 1;
    selection.count++;
    selection.colors.add(scene.colors[color]);
  });
  return selection;
}

const selectColor = (wanted) => selectRows((_, color) => color === wanted);

// Select the rows whose label or hover text holds all words of the query. Returns null if it has none.
// The selection also has the `listedColors` and `listedRows` to offer as results.
function search(query) {
  const words = normalize(query).split(/\s+/).filter(Boolean);
  if (!words.length) return null;
  const matches = (text) => words.every((word) => text.includes(word));

  const labelMatches = scene.colors.map((color) => scene.hasLabels && matches(normalize(color.label)));
  const colors = [...labelMatches.keys()].filter((color) => labelMatches[color]);
  const rows = [];
  normalizedHover ??= scene.hover?.map(normalize);
  const selection = selectRows((row, color) => {
    const hoverMatches = normalizedHover && matches(normalizedHover[row]);
    if (hoverMatches) rows.push(row);
    return hoverMatches || labelMatches[color];
  });

  // The shortest come first, as a text that is just the query is the shortest that there can be.
  colors.sort((a, b) => scene.colors[a].label.length - scene.colors[b].label.length);
  rows.sort((a, b) => normalizedHover[a].length - normalizedHover[b].length);
  return { ...selection, listedColors: colors.slice(0, MAX_RESULTS), listedRows: rows.slice(0, MAX_RESULTS) };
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

// The row nearest to a pixel, or -1. Selected rows are preferred to those that have faded.
function rowAt([pixelX, pixelY], view, selection) {
  const { rows } = scene;
  const x = (pixelX - view.left) / view.scale;
  const y = (pixelY - view.top) / view.scale;
  const squaredReach = (POINTER_REACH / view.scale) ** 2;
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
