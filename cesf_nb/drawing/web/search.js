// Finding rows: by the words of the search box, by colour, and under the pointer.

const MOST_RESULTS = 50;
const REACH = 14; // pixels from the pointer

// Without case or accents.
const folded = (text) => text.toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "");
let foldedHover = null;

function rowsWhere(isFound) {
  const found = { rows: new Uint8Array(scene.rowColors.length), count: 0, colors: new Set() };
  scene.rowColors.forEach((color, row) => {
    if (!isFound(row, color)) return;
    found.rows[row] = 1;
    found.count++;
    found.colors.add(scene.colors[color]);
  });
  return found;
}

const rowsOfColor = (wanted) => rowsWhere((_, color) => color === wanted);

// The rows whose label or hover text holds all the words. `named` and `listed` are the colours and rows to offer.
function search(query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  if (!words.length) return null;
  const matches = (text) => words.every((word) => text.includes(word));
  const isNamed = scene.colors.map((color) => scene.hasLabels && matches(folded(color.label)));
  const named = [...isNamed.keys()].filter((color) => isNamed[color]);
  const listed = [];
  foldedHover ??= scene.hover?.map(folded);
  const found = rowsWhere((row, color) => {
    const isListed = foldedHover && matches(foldedHover[row]);
    if (isListed) listed.push(row);
    return isListed || isNamed[color];
  });
  // The shortest come first, as a text that is just the query is the shortest that there can be.
  named.sort((a, b) => scene.colors[a].label.length - scene.colors[b].label.length);
  listed.sort((a, b) => foldedHover[a].length - foldedHover[b].length);
  return { ...found, named: named.slice(0, MOST_RESULTS), listed: listed.slice(0, MOST_RESULTS) };
}

// The centre and the sides of a box round the rows that were found.
function boxOf(found) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  found.rows.forEach((isFound, row) => {
    if (!isFound) return;
    left = Math.min(left, scene.rows[2 * row]);
    right = Math.max(right, scene.rows[2 * row]);
    top = Math.min(top, scene.rows[2 * row + 1]);
    bottom = Math.max(bottom, scene.rows[2 * row + 1]);
  });
  return { x: (left + right) / 2, y: (top + bottom) / 2, across: right - left, up: bottom - top };
}

// The row nearest to a pixel, or -1. Rows that were found are preferred to those that have faded.
function rowAt([px, py], view, found) {
  const { rows } = scene;
  const [x, y] = [(px - view.left) / view.scale, (py - view.top) / view.scale];
  const reach = (REACH / view.scale) ** 2;
  let [nearest, least] = [-1, Infinity];
  for (let row = 0; 2 * row < rows.length; row++) {
    const across = Math.abs(rows[2 * row] - x), up = Math.abs(rows[2 * row + 1] - y);
    const isOnName = isWritten(row, view.scale) && 2 * across < scene.widths[row] && 2 * up < heightOf(row);
    const squared = isOnName ? 0 : across ** 2 + up ** 2;
    if (squared > reach) continue;
    const rank = found && !found.rows[row] ? squared + reach : squared;
    if (rank < least) [nearest, least] = [row, rank];
  }
  return nearest;
}
