// One labeller's blocks to come and steps to undo, shared by the single and the grid view.

import { call } from "./api.js";
import { History } from "./history.js";

const BLOCKS_AHEAD = 256;

/** Fires "change". Labelling and undoing never wait for the server. */
export class Work extends EventTarget {
  history = new History((step) => this.#apply(step));
  scope = { size: 0, label: "none" }; // size 0 is all; label "skip" goes through the skipped
  isComplete = false; // the server has no more in this scope
  #labeller;
  #outbox;
  #held = { none: [], skip: [] }; // by label, of all sizes, so that a new scope needs no server
  #known = new Map(); // one object for each block, so that all views and steps agree on its label
  #touched = new Set(); // blocks that the server may yet offer, though they are done
  #loadingScope = null;
  #isStale = false; // some of the held blocks may have been labelled in another tab

  constructor(labeller, outbox, recent) {
    super();
    this.#labeller = labeller;
    this.#outbox = outbox;
    const steps = [];
    for (const { step, previous, ...card } of recent) {
      (steps[step] ??= []).push({ block: this.#adopt(card), previous, label: card.label });
    }
    this.history.steps = steps.filter(Boolean);
    outbox.addEventListener("change", () => outbox.trouble || this.#catchUp());
    outbox.addEventListener("conflict", (event) => this.#giveWay(event.detail));
  }

  get upcoming() {
    const { size, label } = this.scope;
    return this.#held[label].filter((block) => !size || block.size === size);
  }

  setScope(change) {
    this.scope = { ...this.scope, ...change };
    this.#held.skip = [];
    this.isComplete = false;
    this.#touched = new Set();
    this.dispatchEvent(new Event("change"));
    this.load();
  }

  label(blocks, label) {
    this.history.do(blocks, label);
  }

  /** Returns the blocks of the step that was taken back, which are then the first to come. */
  undo() {
    const blocks = this.history.undo();
    for (const label of new Set(["none", this.scope.label])) {
      this.#held[label].unshift(...blocks.filter((block) => block.label === label));
    }
    this.dispatchEvent(new Event("change"));
    return blocks;
  }

  async load() {
    const { scope, upcoming } = this;
    const hasEnough = this.isComplete || upcoming.length >= BLOCKS_AHEAD;
    if (this.#loadingScope === scope || (hasEnough && !this.#isStale)) return;
    // With changes on their way, the server's list could lack a block that was just taken back.
    if ((!upcoming.length || this.#isStale) && this.#outbox.pending.length) return;
    this.#loadingScope = scope;
    try {
      const unsaved = this.#outbox.pending
        .map((item) => item.change)
        .filter((change) => change.labeller === this.#labeller && change.role === "label")
        .map((change) => change.block);
      // A saved label takes a block off the server's list, but a second skip does not.
      if (scope.label !== "skip") this.#touched.clear();
      const held = [...this.#held[scope.label].map((block) => block.id), ...unsaved, ...this.#touched];
      const reply = await call("queue", { labeller: this.#labeller, ...scope, held });
      if (scope !== this.scope) return;
      const isUntouched = (id) => !this.#touched.has(id);
      if (this.#isStale) this.#drop(reply.gone.filter(isUntouched));
      const cards = reply.blocks.filter((card) => isUntouched(card.id));
      this.#held[scope.label].push(...cards.map((card) => this.#adopt(card)));
      this.isComplete = reply.isLast;
      this.#isStale = false;
      this.dispatchEvent(new Event("change"));
    } catch {
      return; // the outbox tells of the trouble, and its next success loads again
    } finally {
      if (this.#loadingScope === scope) this.#loadingScope = null;
    }
    this.load();
  }

  #catchUp() {
    const { size, label } = this.scope;
    const left = this.#outbox.reply.progress
      .filter((row) => !size || row.size === size)
      .reduce((sum, row) => sum + row.blocks - row.labelled - row.skipped, 0);
    // The data set has grown, or another tab has taken labels back.
    if (label === "none" && !this.#outbox.pending.length && left > this.upcoming.length) {
      this.isComplete = false;
    }
    this.load();
  }

  #giveWay({ question, label }) {
    if (question.role !== "label" || question.labeller !== this.#labeller) return;
    this.history.forget(question.block);
    if (this.#known.has(question.block)) this.#known.get(question.block).label = label;
    this.#drop([question.block]);
    this.#isStale = true;
    this.dispatchEvent(new Event("change"));
  }

  #adopt(card) {
    const block = Object.assign(this.#known.get(card.id) ?? {}, card);
    this.#known.set(block.id, block);
    return block;
  }

  #drop(ids) {
    const dropped = new Set(ids);
    for (const [label, blocks] of Object.entries(this.#held)) {
      this.#held[label] = blocks.filter((block) => !dropped.has(block.id));
    }
  }

  #apply(step) {
    this.#drop(step.map((record) => record.block.id));
    const changes = step.map(({ block, label }) => {
      const change = { block: block.id, label, previous: block.label, role: "label" };
      block.label = label;
      this.#touched.add(block.id);
      return change;
    });
    this.#outbox.add(changes);
    this.dispatchEvent(new Event("change"));
  }
}
