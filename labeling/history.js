// Undo and redo. A step is what one key did: a list of { block, previous, label }.

import { notice } from "./dom.js";

const UNDO_STEPS = 2000;

const firstBlock = (step) => step?.first ?? step?.[0]?.block;

export class History {
  steps = [];
  #undone = [];
  #apply;

  /** `apply(step)` gives each block its `label`. */
  constructor(apply) {
    this.#apply = apply;
  }

  /** The first block of the last step, even if its answer was refused. */
  get lastBlock() {
    return firstBlock(this.steps.at(-1));
  }

  do(blocks, label) {
    this.#undone = [];
    this.#push(blocks.map((block) => ({ block, previous: block.label, label })));
  }

  /** Returns the blocks that it changed, as `redo` does. */
  undo() {
    const step = this.steps.pop();
    if (!step?.length) {
      notice(step ? "That answer was not saved, so the earlier one stands" : "Nothing to undo");
      return [];
    }
    const what = step.length === 1 ? "" : ` for ${step.length} blocks`;
    notice(`Took back “${step[0].label}”${what}`);
    this.#undone.push(step);
    this.#apply(step.map((record) => ({ ...record, label: record.previous })));
    return step.map((record) => record.block);
  }

  redo() {
    const step = this.#undone.pop();
    if (step?.length) this.#push(step);
    else notice("Nothing to redo");
    return step?.map((record) => record.block) ?? [];
  }

  /** This block was answered elsewhere, so no step here may change it any more. */
  forget(id) {
    const without = (step) =>
      Object.assign(step.filter((record) => record.block.id !== id), { first: firstBlock(step) });
    this.steps = this.steps.map(without);
    this.#undone = this.#undone.map(without);
  }

  #push(step) {
    this.steps.push(step);
    if (this.steps.length > UNDO_STEPS) this.steps.shift();
    this.#apply(step);
  }
}
