// Whose land is where in a view, on a coarse grid. Labels find their places by it.

const CELL_SIZE = 8; // pixels
const MAX_SPOTS = 160; // the places on a region that are tried for its label

// A region's box in a view, or null if it is out of sight.
function regionBoxIn({ bounds }, view) {
  if (!bounds) return null;
  const [left, top] = toPixels(bounds.slice(0, 2), view);
  const [right, bottom] = toPixels(bounds.slice(2), view);
  return right < 0 || bottom < 0 || left > view.width || top > view.height ? null : { left, top, right, bottom };
}

// The regions of one layer. A cell belongs to the region that holds its centre.
class LandGrid {
  constructor(colors, view) {
    this.view = view;
    this.columns = Math.ceil(view.width / CELL_SIZE);
    this.lines = Math.ceil(view.height / CELL_SIZE);
    this.owners = new Int32Array(this.columns * this.lines).fill(-1);
    this.crossings = new Uint8Array(this.owners.length);
    this.cells = new Map(); // of each colour that has any
    for (const color of colors) {
      const box = regionBoxIn(color, view);
      if (!box) continue;
      for (const ring of color.rings) this.markCrossings(ring);
      this.fill(color, box);
    }
  }

  // Wherever a ring crosses a line of cells, flip the first cell to the right of it.
  markCrossings(ring) {
    const scale = this.view.scale / CELL_SIZE;
    const left = this.view.left / CELL_SIZE - 0.5;
    const top = this.view.top / CELL_SIZE - 0.5;
    for (let i = 2; i < ring.length; i += 2) {
      const y0 = ring[i - 1] * scale + top;
      const y1 = ring[i + 1] * scale + top;
      const end = Math.min(Math.max(y0, y1), this.lines);
      for (let line = Math.max(Math.ceil(Math.min(y0, y1)), 0); line < end; line++) {
        const x = (ring[i - 2] + ((line - y0) / (y1 - y0)) * (ring[i] - ring[i - 2])) * scale + left;
        const column = Math.max(Math.ceil(x), 0);
        if (column < this.columns) this.crossings[line * this.columns + column] ^= 1;
      }
    }
  }

  // Give a colour the cells after an odd number of crossings, and wipe those.
  fill(color, box) {
    const [firstColumn, lastColumn] = cellRange(box.left - CELL_SIZE, box.right + CELL_SIZE, this.columns);
    const [firstLine, lastLine] = cellRange(box.top - CELL_SIZE, box.bottom + CELL_SIZE, this.lines);
    const cells = [];
    for (let line = firstLine; line <= lastLine; line++) {
      let isInside = 0;
      for (let cell = line * this.columns + firstColumn; cell <= line * this.columns + lastColumn; cell++) {
        isInside ^= this.crossings[cell];
        this.crossings[cell] = 0;
        if (!isInside) continue;
        this.owners[cell] = color.index;
        cells.push(cell);
      }
    }
    if (cells.length) this.cells.set(color, cells);
  }

  // The share of a box and of a margin round it that is a colour's land.
  shareOf(color, box) {
    const [firstColumn, lastColumn] = cellRange(box.left - CELL_SIZE / 2, box.right + CELL_SIZE / 2, this.columns);
    const [firstLine, lastLine] = cellRange(box.top - CELL_SIZE / 2, box.bottom + CELL_SIZE / 2, this.lines);
    let own = 0;
    for (let line = firstLine; line <= lastLine; line++) {
      for (let column = firstColumn; column <= lastColumn; column++) {
        if (this.owners[line * this.columns + column] === color.index) own++;
      }
    }
    return own / ((lastColumn - firstColumn + 1) * (lastLine - firstLine + 1));
  }

  // Some pixels that are spread evenly over a colour's land. The golden ratio keeps them out of step with the lines.
  spotsOf(color) {
    const cells = this.cells.get(color) ?? [];
    const sample = (_, i) => cells[Math.floor(((i * 0.618034) % 1) * cells.length)];
    const chosen = cells.length <= MAX_SPOTS ? cells : Array.from({ length: MAX_SPOTS }, sample);
    return chosen.map((cell) => [cell % this.columns, Math.floor(cell / this.columns)].map(centreOfCell));
  }
}

const centreOfCell = (number) => (number + 0.5) * CELL_SIZE;
const cellRange = (low, high, count) => [low, high].map((pixel) => clamp(Math.floor(pixel / CELL_SIZE), 0, count - 1));
