// The captions of a graph's rows. They grow with the map, so each stays in its box, and they never meet.

const CAPTION_FONT_SIZE = 16; // pixels, as in page.css. The element is then scaled, as browsers have a smallest font.
const MAX_CAPTION_SIZE = 26;

let shownCaptions = new Map(); // by row

// In the units of the scene.
const captionHeight = (row) => LINE_HEIGHT * scene.fontSizes[row] * scene.captions[row].split("\n").length;

// Add the element of a caption. Its `size` is the length of one of its pixels in the units of the scene.
function addCaption(row) {
  const element = makeText("div", "caption", scene.captions[row]);
  setShade(element, "texts", scene.dotColors[row]);
  byId("texts").append(element);

  // The browser's font may be wider than the one that the caption was fitted with.
  const width = textWidth(scene.captions[row].split("\n"), `${CAPTION_FONT_SIZE}px`);
  return { element, size: Math.min(scene.fontSizes[row] / CAPTION_FONT_SIZE, scene.captionWidths[row] / width) };
}

// The rows whose captions are written in a view, each with the pixel at its middle.
function* captionsInView({ scale, left, top, width, height }) {
  for (let row = 0; row < scene.fontSizes.length; row++) {
    const x = scene.rows[2 * row] * scale + left;
    const y = scene.rows[2 * row + 1] * scale + top;
    const reach = (scene.captionWidths[row] / 2 + 2 * scene.fontSizes[row]) * scale;
    const isOutside = x < -reach || y < -reach || x > width + reach || y > height + reach;
    if (!isOutside && hasCaption(row, scale)) yield [row, x, y];
  }
}

// The boxes that labels must keep out of.
function* captionBoxes(view) {
  for (const [row, x, y] of captionsInView(view)) {
    const scale = Math.min(view.scale, MAX_CAPTION_SIZE / scene.fontSizes[row]);
    yield boxAt(x, y, (scale * scene.captionWidths[row]) / 2, (scale * captionHeight(row)) / 2);
  }
}

function writeCaptions(view, selection) {
  const shown = new Map();
  for (const [row, x, y] of captionsInView(view)) {
    const caption = shownCaptions.get(row) ?? addCaption(row);
    const zoom = Math.min(caption.size * view.scale, MAX_CAPTION_SIZE / CAPTION_FONT_SIZE);
    caption.element.style.transform = `translate(${x}px, ${y}px) translate(-50%, -50%) scale(${zoom})`;
    caption.element.classList.toggle("faded", Boolean(selection && !selection.isSelected[row]));
    shown.set(row, caption);
  }

  for (const [row, { element }] of shownCaptions) {
    if (!shown.has(row)) element.remove();
  }
  shownCaptions = shown;
}
