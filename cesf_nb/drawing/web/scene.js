// The scene that page.py has written, unpacked, and what all other scripts share. Points are pairs (x, y) in flat
// arrays. page.py joins the scripts into one module, so each sees the names of the others.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// Decode base64 into a typed array.
function unpack(text, ArrayType) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new ArrayType(bytes.buffer);
}

const unpackRings = (rings) => rings.map((ring) => unpack(ring, Float32Array));

function readScene() {
  const scene = JSON.parse(byId("content").textContent);
  for (const key of ["rows", "nodes", "boxes", "fontSizes", "captionWidths"]) {
    scene[key] = unpack(scene[key], Float32Array);
  }
  for (const key of ["rowColors", "segments", "edges"]) scene[key] = unpack(scene[key], Int32Array);
  scene.regions = scene.regions.map(unpackRings);
  scene.obstacles = unpackRings(scene.obstacles);
  scene.within = unpackRings(scene.within);

  for (const color of scene.colors) color.count = 0;
  for (const color of scene.rowColors) {
    if (color >= 0) scene.colors[color].count++;
  }
  return scene;
}

const scene = readScene();

// The CSS colour of a colour's "dot", "tree", "region" or "text". An ignored row has the colour -1.
const cssColor = (color, part = "dot") => (scene.colors[color] ?? scene.noise)[part];

// In a large graph, only the captions that are easy to read are written. The size is in pixels.
const LARGE_GRAPH = 400;
const MIN_CAPTION_SIZE = scene.captions.length <= LARGE_GRAPH ? 2.5 : 8;

// Whether a row's caption is written, in place of its dot.
const hasCaption = (row, scale) => row < scene.fontSizes.length && scene.fontSizes[row] * scale >= MIN_CAPTION_SIZE;

const LINE_HEIGHT = 1.15; // in font sizes, as in page.css
const fontFamily = getComputedStyle(document.body).fontFamily;
const textMeasurer = document.createElement("canvas").getContext("2d");

// The width of the widest line, in pixels.
function textWidth(lines, font) {
  textMeasurer.font = `${font} ${fontFamily}`;
  return Math.max(...lines.map((line) => textMeasurer.measureText(line).width));
}

// The diameter of a dot and the width of a tree, in pixels. They grow much as in draw_trees.py.
function dotAndLineSizes(scale) {
  const room = (scene.spacing * scale) ** 0.6;
  const dotForSpacing = clamp(0.95 * room, 1.2, 9);
  const dotForFewRows = Math.min(60 / Math.sqrt(scene.rowColors.length + 1), 4);
  const dotSize = Math.max(dotForSpacing, dotForFewRows);
  const lineWidth = clamp(0.27 * room, 0.4, 2.4);
  if (scene.regions.length) return { dotSize: 0.85 * dotSize, lineWidth: 0.6 * lineWidth };
  return { dotSize, lineWidth };
}

// The search sees all of a hover text, but laying out a very long one would hold up the page.
const MAX_SHOWN_LETTERS = 3000;
const truncate = (text) => (text.length > MAX_SHOWN_LETTERS ? `${text.slice(0, MAX_SHOWN_LETTERS)}\u2026` : text);

// An element that holds a text as text, never as markup.
function makeText(tag, className, text) {
  const element = document.createElement(tag);
  element.className = className;
  element.dir = "auto";
  element.textContent = text;
  return element;
}

// An entry of the legend, the results or the tooltip: a text with a dot of a colour before it.
function makeEntry(tag, text, color, className = "entry") {
  const element = makeText(tag, className, truncate(text));
  element.style.setProperty("--dot-color", cssColor(color));
  return element;
}

const makeLabelEntry = (tag, color) => makeEntry(tag, scene.colors[color].label, color, "entry label");
