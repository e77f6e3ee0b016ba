// Names in place: those of the largest colours first, and the others as there is room.

const MOST_NAMES = 250;
const MOST_GROWTH = 1.35; // of the fonts, as the view closes in
const AROUND = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const FEW = 4; // the name of a colour with only this many points stands beside them

const ruler = document.createElement("canvas").getContext("2d");
const family = getComputedStyle(document.body).fontFamily;
const ranked = scene.hasNames ? [...scene.colors].sort((a, b) => b.count - a.count) : [];
let written = new Set();

function measure(color) {
  const typical = ranked[ranked.length >> 1].count;
  color.font = ranked.length <= 20 ? 16 : Math.round(clamp(11 * (color.count / typical) ** 0.2, 10, 14));
  ruler.font = `600 ${color.font}px ${family}`;
  color.width = color.lines.reduce((most, line) => Math.max(most, ruler.measureText(line).width), 0);
  color.height = 1.15 * color.font * color.lines.length;
}

function elementOf(color) {
  if (!color.element) {
    color.element = Object.assign(document.createElement("div"), { className: "name", dir: "auto" });
    color.element.textContent = color.lines.join("\n");
    color.element.style.color = color.text;
  }
  return color.element;
}

const meets = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const boxAt = (x, y, across, up) => ({ left: x - across, right: x + across, top: y - up, bottom: y + up });

// The boxes that a name could take, the best first.
function* boxesOf(color, spots, dot, growth, view) {
  const [across, up] = [(growth * color.width) / 2 + 5, (growth * color.height) / 2 + 3];
  const dots = color.count <= FEW ? spots.map(([x, y]) => boxAt(x, y, dot / 2, dot / 2)) : [];
  const [aside, above] = [across + dot, up + dot];
  const steps = dots.length ? [[0, -above], [0, above], [aside, 0], [-aside, 0]] : [[0, 0], [0, -up / 2], [0, up / 2]];
  for (const [x, y] of spots) {
    for (const [right, down] of steps) {
      const box = boxAt(clamp(x + right, across + 1, view.width - across - 1), y + down, across, up);
      if (!dots.some((other) => meets(box, other))) yield box;
    }
  }
}

// Failing those, the boxes right beside a colour's heart that hide none of the `others`, as on a coast.
function* boxesBeside(color, [x, y], others, growth) {
  const [across, up] = [(growth * color.width) / 2 + 5, (growth * color.height) / 2 + 3];
  for (const [right, down] of AROUND) {
    const box = boxAt(x + right * (across + 4), y + down * (up + 4), across, up);
    if (!others.some((other) => meets(box, other))) yield box;
  }
}

// `found` is null, or has the set of `colors` that alone are named.
function writeNames(view, home, found) {
  const taken = [...document.querySelectorAll("header, #legend, nav")].map((card) => card.getBoundingClientRect());
  const isInView = (box) => box.left >= 0 && box.top >= 0 && box.right <= view.width && box.bottom <= view.height;
  const [shown, { dot }] = [new Set(), weightsAt(view.scale)];
  const growth = Math.round(20 * clamp((view.scale / home.scale) ** 0.18, 1, MOST_GROWTH)) / 20;
  const onScreen = ([x, y]) => [x * view.scale + view.left, y * view.scale + view.top];
  const hearts = ranked.length <= MOST_NAMES ? ranked.map((color) => boxAt(...onScreen(color.spots[0]), 3, 3)) : null;
  function* candidates(color, spots) {
    yield* boxesOf(color, spots, dot, growth, view);
    if (hearts && spots.length && color.count > FEW) yield* boxesBeside(color, spots[0], hearts, growth);
  }
  for (const color of ranked) {
    if (shown.size === MOST_NAMES) break;
    if (found && !found.colors.has(color)) continue;
    const spots = color.spots.map(onScreen).filter(([x, y]) => isInView(boxAt(x, y, 0, 0)));
    if (spots.length && !color.font) measure(color);
    for (const box of candidates(color, spots)) {
      if (!isInView(box) || taken.some((other) => meets(box, other))) continue;
      const transform = `translate(${Math.round(box.left + 5)}px, ${Math.round(box.top + 3)}px)`;
      Object.assign(elementOf(color).style, { transform, fontSize: `${growth * color.font}px` });
      if (!written.has(color)) byId("names").append(color.element);
      taken.push(box);
      shown.add(color);
      break;
    }
  }
  for (const color of written) if (!shown.has(color)) color.element.remove();
  written = shown;
}
