// The names of a graph's rows. They grow with the map, so each stays in its box, and they never meet.

const CAPTION_FONT = 16; // pixels, as in page.css: an element is scaled, since browsers have a smallest font
const LARGEST_CAPTION = 26;

let captions = new Map(); // by row, those on the screen

const heightOf = (row) => 1.15 * scene.fonts[row] * scene.captions[row].split("\n").length;

// The browser's font may be wider than the one that the name was fitted with.
function newCaption(row) {
  const element = Object.assign(document.createElement("div"), { className: "caption", dir: "auto" });
  element.textContent = scene.captions[row];
  element.style.color = inkOf(scene.rowColors[row], "text");
  ruler.font = `${CAPTION_FONT}px ${family}`;
  const width = Math.max(...scene.captions[row].split("\n").map((line) => ruler.measureText(line).width));
  byId("names").append(element);
  return { element, size: Math.min(scene.fonts[row] / CAPTION_FONT, scene.widths[row] / width) };
}

function writeCaptions({ scale, left, top, width, height }, found) {
  const shown = new Map();
  for (let row = 0; row < scene.fonts.length; row++) {
    const x = scene.rows[2 * row] * scale + left, y = scene.rows[2 * row + 1] * scale + top;
    const reach = (scene.widths[row] / 2 + 2 * scene.fonts[row]) * scale;
    if (!isWritten(row, scale) || x < -reach || y < -reach || x > width + reach || y > height + reach) continue;
    const caption = captions.get(row) ?? newCaption(row);
    const zoom = Math.min(caption.size * scale, LARGEST_CAPTION / CAPTION_FONT);
    caption.element.style.transform = `translate(${x}px, ${y}px) translate(-50%, -50%) scale(${zoom})`;
    caption.element.classList.toggle("faded", Boolean(found && !found.rows[row]));
    shown.set(row, caption);
  }
  for (const [row, { element }] of captions) if (!shown.has(row)) element.remove();
  captions = shown;
}
