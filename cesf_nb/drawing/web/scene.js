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

// A colour is a label of any layer, with its region. The colours of the top layer come first.
function readScene() {
  const scene = JSON.parse(byId("content").textContent);
  for (const key of ["rows", "nodes", "boxes", "fontSizes", "captionWidths", "dotScales"]) {
    scene[key] = unpack(scene[key], Float32Array);
  }
  for (const key of ["segments", "edges", "dotColors"]) scene[key] = unpack(scene[key], Int32Array);
  scene.obstacles = unpackRings(scene.obstacles);
  scene.sea = unpackRings(scene.sea);
  scene.within = unpackRings(scene.within);

  scene.colors = scene.layers.flatMap((layer) => layer.colors);
  scene.colors.forEach((color, index) => Object.assign(color, { index, count: 0, rings: unpackRings(color.rings) }));
  for (const layer of scene.layers) {
    layer.rowColors = unpack(layer.rowColors, Int32Array);
    for (const color of layer.rowColors) {
      if (color >= 0) scene.colors[color].count++;
    }
  }
  scene.rowColors = scene.layers[0].rowColors;
  if (!scene.dotColors.length) scene.dotColors = scene.rowColors;

  for (const index of scene.highlighted) scene.colors[index].isHighlighted = true;
  for (const index of scene.setBack) scene.colors[index].isSetBack = true;

  // A label that is highlighted in two layers needs only the coarser.
  const { colors, highlighted } = scene;
  const coarsestLayerOf = (index) => colors.find((color) => color.label === colors[index].label).layer;
  scene.highlightedLayer = Math.max(0, ...highlighted.map(coarsestLayerOf));
  return scene;
}

const scene = readScene();

const colorsOfRow = (row) => scene.layers.map((layer) => scene.colors[layer.rowColors[row]]).filter(Boolean);

// The regions that a colour lies in, the coarsest first.
function ancestorsOf(color) {
  const parent = scene.colors[color.parent];
  return parent ? [...ancestorsOf(parent), parent] : [];
}

const toPixels = ([x, y], view) => [x * view.scale + view.left, y * view.scale + view.top];
const fromPixels = ([x, y], view) => [(x - view.left) / view.scale, (y - view.top) / view.scale];

// The second layer appears once its typical region is so many pixels wide, and the view has closed in on the map.
// So does each later one, but no sooner than some way after the last.
const MIN_PROVINCE_WIDTH = 75;
const MIN_PROVINCE_ZOOM = 1.4;
const MIN_ZOOM_PER_LAYER = 1.9;

// How many layers a view shows. A label that is highlighted or searched for brings its layer along.
function countShownLayers(view, selection) {
  let count = 1;
  let minScale = (MIN_PROVINCE_ZOOM * view.scale) / view.zoom;
  for (const { regionWidth } of scene.layers.slice(1)) {
    if (regionWidth) minScale = Math.max(minScale, MIN_PROVINCE_WIDTH / regionWidth);
    if (view.scale >= minScale) count++;
    minScale *= MIN_ZOOM_PER_LAYER;
  }
  return Math.max(count, 1 + scene.highlightedLayer, 1 + (selection?.layer ?? 0));
}

const narrowWindow = matchMedia("(max-width: 699px)"); // as in page.css
const isNarrow = () => narrowWindow.matches;
const darkMode = matchMedia("(prefers-color-scheme: dark)");
const chooseTheme = ({ matches }) => scene.themes[matches ? "dark" : "light"];

// Only the listener of `darkMode` changes this. If the query were read in between, Chromium would skip its event.
let theme = chooseTheme(darkMode);

// The CSS colour of a colour's "dots", "trees", "regions" or "texts". An ignored row has the colour -1.
const cssColor = (color, part = "dots") => theme[part].at(color);

// Give an element a colour's shade in both themes, of which page.css picks one.
function setShade(element, part, color) {
  for (const mode of ["light", "dark"]) element.style.setProperty(`--${mode}`, scene.themes[mode][part].at(color));
}

// In a large graph, only the captions that are easy to read are written. The size is in pixels.
const LARGE_GRAPH = 400;
const MIN_CAPTION_SIZE = scene.captions.length <= LARGE_GRAPH ? 2.5 : 8;

// Whether a row's caption is written, in place of its dot.
const hasCaption = (row, scale) => row < scene.fontSizes.length && scene.fontSizes[row] * scale >= MIN_CAPTION_SIZE;

const LINE_HEIGHT = 1.15; // in font sizes, as in page.css
const defaultFamily = getComputedStyle(document.body).fontFamily;
if (scene.font) document.body.style.fontFamily = `${CSS.escape(scene.font)}, ${defaultFamily}`;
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
  if (scene.isMap) return { dotSize: 0.85 * dotSize, lineWidth: 0.6 * lineWidth };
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
  setShade(element, "dots", color);
  return element;
}

const makeLabelEntry = (tag, color) => makeEntry(tag, color.label, color.index, "entry label");
