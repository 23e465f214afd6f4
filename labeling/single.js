// One block at a time.

import { byId, notice } from "./dom.js";
import { Viewer, tile } from "./pixels.js";

const RECENT_SHOWN = 14;

export class SingleView {
  #work;
  #viewer = new Viewer(byId("single-viewer"));
  #revisited = null; // an earlier block, which shows in place of the next one

  keys = { escape: () => this.#revisit(null) };

  constructor(work) {
    this.#work = work;
  }

  get isEmpty() {
    return !this.#current;
  }

  get #current() {
    return this.#revisited ?? this.#work.upcoming[0];
  }

  enter() {
    this.#revisited = null;
  }

  render() {
    if (!this.isEmpty) this.#viewer.show(this.#current);
    byId("revisit").hidden = !this.#revisited;
    byId("revisit-label").textContent = this.#revisited?.label;
    const records = this.#work.history.steps.slice(-2 * RECENT_SHOWN).flat();
    const recent = [...new Set(records.map((record) => record.block))].slice(-RECENT_SHOWN);
    const tiles = recent.map((block) => {
      const element = tile(block);
      element.setAttribute("aria-selected", block === this.#revisited);
      element.onclick = () => this.#revisit(block);
      return element;
    });
    byId("recent").replaceChildren(...tiles);
  }

  label(label) {
    const block = this.#current;
    this.#revisited = null;
    // Kept for later, the key would fall on a block that nobody has seen.
    if (!block) notice("No block is showing, so that key was not used");
    else this.#work.label([block], label);
  }

  undo() {
    this.#revisited = null;
    this.#work.undo();
  }

  redo() {
    this.#revisited = null;
    this.#work.history.redo();
  }

  #revisit(block) {
    this.#revisited = block;
    this.#work.dispatchEvent(new Event("change"));
  }
}
