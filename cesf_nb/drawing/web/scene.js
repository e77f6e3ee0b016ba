// What page.py has written, unpacked. Points are pairs (x, y) in flat arrays.

const byId = (id) => document.getElementById(id);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function unpacked(text, Type) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Type(bytes.buffer);
}

const unpackedRings = (rings) => rings.map((ring) => unpacked(ring, Float32Array));

const scene = JSON.parse(byId("content").textContent);
scene.rows = unpacked(scene.rows, Float32Array);
scene.rowColors = unpacked(scene.rowColors, Int32Array);
scene.nodes = unpacked(scene.nodes, Float32Array);
scene.segments = unpacked(scene.segments, Int32Array);
scene.regions = scene.regions.map(unpackedRings);
scene.obstacles = unpackedRings(scene.obstacles);
scene.within = unpackedRings(scene.within);
scene.edges = unpacked(scene.edges, Int32Array);
for (const part of ["plates", "fonts", "widths"]) scene[part] = unpacked(scene[part], Float32Array);
scene.colors.forEach((color) => (color.count = 0));
scene.rowColors.forEach((color) => color >= 0 && scene.colors[color].count++);

const inkOf = (color, part = "dot") => (scene.colors[color] ?? scene.grey)[part];

// Whether a row's name is written, in place of its dot. In a large graph only those that are easy to read are.
const SMALLEST_CAPTION = scene.captions.length <= 400 ? 2.5 : 8; // pixels
const isWritten = (row, scale) => row < scene.fonts.length && scene.fonts[row] * scale >= SMALLEST_CAPTION;

// The diameter of a dot and the width of a tree, in pixels. They grow as in marks.py.
function weightsAt(scale) {
  const room = (scene.pitch * scale) ** 0.6;
  const dot = Math.max(Math.min(0.95 * room, 9), Math.min(60 / Math.sqrt(scene.rowColors.length + 1), 4), 1.2);
  const line = clamp(0.27 * room, 0.4, 2.4);
  return scene.regions.length ? { dot: 0.85 * dot, line: 0.6 * line } : { dot, line };
}

// The search sees all of a hover text, but laying out a very long one would hold up the page.
const LONGEST_TEXT = 3000;
const shortened = (text) => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}\u2026` : text);

// An element that holds a text as text, with a dot of a colour before it.
function entry(tag, text, color, isLabel) {
  const element = document.createElement(tag);
  element.className = isLabel ? "entry label" : "entry";
  element.dir = "auto";
  element.textContent = shortened(text);
  element.style.setProperty("--ink", inkOf(color));
  return element;
}
