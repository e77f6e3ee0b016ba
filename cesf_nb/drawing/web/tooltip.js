// The tooltip of a row, and the row's link.

const TOOLTIP_GAP = 14; // pixels from a dot
const TOOLTIP_GAP_FROM_CAPTION = 8; // pixels from the edge of a caption,
const MAX_TOOLTIP_GAP = 50; // and at most this many from its centre

let describedRow = -1;

// A row's link as an address, or null unless it is one of http or https.
function addressOf(row) {
  const link = scene.links?.[row] ?? "";
  if (!/^https?:\/\//i.test(link)) return null;
  try {
    return new URL(link).href;
  } catch {
    return null;
  }
}

function openLink(row) {
  const address = addressOf(row);
  if (address) open(address, "_blank", "noopener,noreferrer");
}

// A link that is not to be followed is plain text.
function makeLink(row) {
  const address = addressOf(row);
  const element = makeText(address ? "a" : "span", "link", truncate(scene.links[row]));
  if (address) Object.assign(element, { href: address, target: "_blank", rel: "noopener noreferrer" });
  return element;
}

// The row's labels from coarse to fine, its hover text and its link.
function describe(row) {
  const colors = scene.hasLabels ? colorsOfRow(row) : [];
  const distinct = colors.filter((color, i) => color.label !== colors[i - 1]?.label);
  const parts = distinct.map((color) => makeLabelEntry("p", color));
  parts.push(makeText("p", "", truncate(scene.hover?.[row] || `Row ${row}`)));
  if (scene.links?.[row]) parts.push(makeLink(row));
  return parts;
}

// Show the tooltip of a row, or with -1 none. The link can be pressed only in one that `isPinned`, as that stays put.
function showTooltip(row, view, isPinned) {
  const tooltip = byId("tooltip");
  const ring = byId("ring");
  const [x, y] = toPixels([scene.rows[2 * row], scene.rows[2 * row + 1]], view);
  tooltip.hidden = !(row >= 0 && isInView(boxAt(x, y, 0, 0), view));
  ring.hidden = tooltip.hidden || hasCaption(row, view.scale);
  if (tooltip.hidden) return;

  if (row !== describedRow) tooltip.replaceChildren(...describe(row));
  describedRow = row;
  tooltip.classList.toggle("pinned", isPinned);

  let gap = TOOLTIP_GAP;
  if (hasCaption(row, view.scale)) {
    gap = Math.min(TOOLTIP_GAP_FROM_CAPTION + (captionHeight(row) * view.scale) / 2, MAX_TOOLTIP_GAP);
  }
  const left = placeBeside(x, gap, tooltip.offsetWidth, view.width);
  const top = placeBeside(y, gap, tooltip.offsetHeight, view.height);
  tooltip.style.transform = `translate(${left}px, ${top}px)`;
  ring.style.transform = `translate(${x}px, ${y}px)`;
}

// Where something of this size starts along one axis: after the position if there is room, and else before it.
function placeBeside(position, gap, size, room) {
  const start = position + gap + size < room ? position + gap : position - gap - size;
  return Math.round(Math.max(start, TOOLTIP_GAP / 2));
}
