// A page of blocks, labelled one by one or many with one key.

import { byId, notice } from "./dom.js";
import { markTile, tile } from "./pixels.js";
import { Selection } from "./selection.js";

// As in views.css.
const TILE_PIXELS = { across: 96, down: 101 };
const GAP_PIXELS = 10;
const MOST_COLUMNS = 12;
const MOST_BLOCKS = 96;

export class GridView {
  #work;
  #cells = byId("cells");
  #selection = new Selection(document.querySelector("main"), this.#cells, () => this.#mark());
  #page = [];
  #scope;
  #shape = { columns: 1, rows: 1 };

  keys = {
    a: () => this.#selection.set(this.#openIndices()),
    escape: () => this.#selection.set([]),
    enter: () => this.enter(),
    arrowleft: () => this.#move(-1),
    arrowright: () => this.#move(1),
    arrowup: () => this.#move(-this.#shape.columns),
    arrowdown: () => this.#move(this.#shape.columns),
  };

  constructor(work) {
    this.#work = work;
    // A page never holds more than can be seen, so no key labels a block that is out of sight.
    addEventListener("resize", () => {
      const { columns, rows } = this.#fitting();
      const isSame = columns === this.#shape.columns && rows === this.#shape.rows;
      if (this.#cells.offsetParent && !isSame) this.enter();
    });
  }

  get isEmpty() {
    return !this.#page.length;
  }

  /** Starts a page. Blocks left without a label stay, at its front. */
  enter() {
    this.#page = [];
    this.#work.dispatchEvent(new Event("change"));
  }

  render() {
    if (this.isEmpty || this.#scope !== this.#work.scope) this.#fill();
    else this.#mark();
  }

  label(label) {
    const indices = [...this.#selection.indices].sort((a, b) => a - b);
    if (!indices.length) return notice("Nothing is selected. Enter brings the next page");
    this.#work.label(indices.map((index) => this.#page[index]), label);
    const open = this.#openIndices();
    this.#selection.offer(open.find((index) => index > indices[0]) ?? open[0]);
  }

  undo() {
    const blocks = this.#work.undo();
    if (!blocks.length) return;
    if (!blocks.every((block) => this.#page.includes(block))) this.#fill();
    this.#selection.set(blocks.map((block) => this.#page.indexOf(block)).filter((at) => at >= 0));
  }

  redo() {
    if (this.#work.history.redo().length) this.#selection.offer(this.#openIndices()[0]);
  }

  #fitting() {
    const fitting = (room, side) => Math.max(1, Math.floor((room + GAP_PIXELS) / (side + GAP_PIXELS)));
    return {
      columns: Math.min(MOST_COLUMNS, fitting(this.#cells.clientWidth, TILE_PIXELS.across)),
      rows: fitting(this.#cells.clientHeight, TILE_PIXELS.down),
    };
  }

  #fill() {
    const { columns, rows } = (this.#shape = this.#fitting());
    this.#scope = this.#work.scope;
    this.#page = this.#work.upcoming.slice(0, Math.min(rows * columns, MOST_BLOCKS));
    this.#cells.style.setProperty("--columns", columns);
    this.#cells.replaceChildren(...this.#page.map(tile));
    this.#selection.offer(this.isEmpty ? undefined : 0);
  }

  #mark() {
    const open = new Set(this.#openIndices());
    this.#page.forEach((block, index) => {
      const cell = markTile(this.#cells.children[index], open.has(index) ? "none" : block.label);
      cell.setAttribute("aria-selected", this.#selection.indices.has(index));
    });
    byId("next-page").classList.toggle("primary", !open.size);
  }

  #openIndices() {
    const upcoming = new Set(this.#work.upcoming);
    return [...this.#page.keys()].filter((index) => upcoming.has(this.#page[index]));
  }

  #move(distance) {
    const index = this.#selection.anchor + distance;
    if (this.#page[index]) this.#selection.set([index]);
  }
}
