// Disputed blocks and those where the model disagrees, for a final decision.

import { call } from "./api.js";
import { byId, count, make, markPressed, notice } from "./dom.js";
import { History } from "./history.js";
import { Viewer, tile } from "./pixels.js";
import { polarPlot } from "./polar.js";
import { setAddress } from "./welcome.js";

const CASES_SHOWN = 13;
const CASES_AHEAD = 100;
const PAST_ALL_BLOCKS = 2 ** 31;
const WHEN_EMPTY = {
  disputed: "No block is disputed: that takes two labellers who differ.",
  model: "The model agrees with every label that is not yet decided.",
  decided: "No block has a decision yet.",
};

export class ReviewView {
  #labeller;
  #outbox;
  #history = new History(([{ block, label }]) => this.#record(block, label));
  #known = new Map(); // one object for each block, so that steps outlast the lists
  #viewer = new Viewer(byId("review-viewer"));
  // A list stays as it was opened, so that no block moves under a key.
  #list = { name: "disputed" };
  #linked = new URLSearchParams(location.search).get("block"); // it comes first, once
  #steps; // of MDV's directions
  #areCountsStale = false;
  // Replies may be older than a key, or than each other.
  #changeCount = 0;
  #askCount = 0;
  #countsFrom = 0;

  keys = {
    x: () => this.#clear(),
    arrowleft: () => this.#goTo(this.#list.index - 1),
    arrowright: () => this.#goTo(this.#list.index + 1),
  };

  constructor(labeller, outbox) {
    this.#labeller = labeller;
    this.#outbox = outbox;
    for (const button of byId("lists").querySelectorAll("[data-list]")) {
      button.onclick = () => this.enter(button.dataset.list);
    }
    outbox.addEventListener("change", () => outbox.trouble || this.#catchUp());
    outbox.addEventListener("conflict", (event) => this.#giveWay(event.detail));
  }

  get #current() {
    return this.#list.blocks[this.#list.index];
  }

  /** The block that is showing, or else the one that was just decided. */
  get #clearable() {
    const justDecided = this.#history.steps.at(-1)?.[0]?.block;
    const previous = this.#list.blocks[this.#list.index - 1];
    const blocks = [this.#current, previous === justDecided && previous];
    return blocks.find((block) => block && block.label !== "none");
  }

  enter(name = this.#list.name) {
    this.#list = { name, blocks: [], index: 0, next: 0, isLoading: false };
    this.render();
    this.#load();
  }

  label(label) {
    if (!this.#current) notice("No block is showing, so that key was not used");
    else if (label === "skip") this.#goTo(this.#list.index + 1);
    else {
      this.#history.do([this.#current], label);
      this.#goTo(this.#list.index + 1);
    }
  }

  undo() {
    const block = this.#history.lastBlock;
    this.#history.undo();
    if (block) this.#show(block);
  }

  redo() {
    this.#history.redo().forEach((block) => this.#show(block, 1));
  }

  render() {
    const { name, blocks, index, next } = this.#list;
    const block = this.#current;
    markPressed(byId("lists"), "list", name);
    byId("case").hidden = !block;
    byId("no-case").hidden = Boolean(block);
    byId("clear-decision").disabled = !this.#clearable;
    byId("case-place").textContent = block ? this.#place(block) : "";
    byId("no-case").textContent =
      next !== null ? "Loading…" : blocks.length ? "That was the last one." : WHEN_EMPTY[name];
    if (block) {
      this.#viewer.show(block);
      byId("polar").replaceChildren(polarPlot(block.mdv, this.#steps));
      byId("opinions").replaceChildren(...opinions(block));
    }
    const first = Math.max(0, Math.min(index - (CASES_SHOWN >> 1), blocks.length - CASES_SHOWN));
    const tiles = blocks.slice(first, first + CASES_SHOWN).map(tile);
    tiles.forEach((element, offset) => {
      element.setAttribute("aria-selected", first + offset === index);
      element.onclick = () => this.#goTo(first + offset);
    });
    byId("cases").replaceChildren(...tiles);
    const shown = tiles[index - first] ?? tiles.at(-1);
    if (shown) byId("cases").scrollLeft = shown.offsetLeft - byId("cases").clientWidth / 2;
  }

  #place({ place }) {
    const frame = place.frame ? `, frame ${place.frame}` : "";
    const { index, total, blocks } = this.#list;
    const position = `${count(index + 1)} of ${count(Math.max(total ?? 0, blocks.length))}`;
    return `${position} · ${place.source}${frame}, at ${place.x}, ${place.y}`;
  }

  #clear() {
    const block = this.#clearable;
    if (!block) return notice("This block has no decision");
    this.#history.do([block], "none");
    this.#show(block);
  }

  #record(block, label) {
    const change = { block: block.id, label, previous: block.label, role: "decision" };
    Object.assign(block, { label, decidedBy: this.#labeller, lastChange: ++this.#changeCount });
    this.#areCountsStale = true;
    this.#outbox.add([change]);
  }

  #giveWay({ question, label, by }) {
    if (question.role !== "decision" || !this.#known.has(question.block)) return;
    Object.assign(this.#known.get(question.block), { label, decidedBy: by });
    this.#history.forget(question.block);
    this.render();
  }

  /** Also one that is not on this list, or no longer. */
  #show(block, advance = 0) {
    const { blocks, index } = this.#list;
    if (!blocks.includes(block)) blocks.splice(index, 0, block);
    this.#goTo(blocks.indexOf(block) + advance);
  }

  #adopt(card, changesSent) {
    const isUnsaved = this.#outbox.pending.some(({ change }) => change.block === card.id);
    const known = this.#known.get(card.id);
    const isNewer = known && (isUnsaved || known.lastChange > changesSent);
    const block = isNewer ? known : Object.assign(known ?? {}, card);
    this.#known.set(block.id, block);
    return block;
  }

  #goTo(index) {
    this.#list.index = Math.max(0, Math.min(index, this.#list.blocks.length));
    this.render();
    this.#load();
  }

  async #load() {
    const list = this.#list;
    if (list.isLoading || list.next === null || list.blocks.length > list.index + CASES_AHEAD) return;
    list.isLoading = true;
    try {
      await this.#outbox.send(); // or the list would lack the last labels
      const changesSent = this.#changeCount;
      const reply = await this.#ask(list.next, this.#linked ?? "");
      if (this.#linked && !reply.linked) notice("The linked block is not in this data set", true);
      this.#linked = null;
      setAddress("block", null);
      const cards = [reply.linked ?? [], reply.blocks].flat();
      const blocks = cards.map((card) => this.#adopt(card, changesSent));
      list.blocks = [...new Set([...list.blocks, ...blocks])];
      list.total ??= reply.counts[list.name];
      list.next = reply.next;
      this.#steps = reply.steps;
      this.render();
    } catch (error) {
      notice(error.message);
    } finally {
      list.isLoading = false;
    }
  }

  async #ask(start, block = "") {
    const turn = ++this.#askCount;
    const reply = await call("review", { list: this.#list.name, start, block });
    if (turn < this.#countsFrom) return reply;
    this.#countsFrom = turn;
    for (const [name, number] of Object.entries(reply.counts)) {
      document.querySelector(`[data-list=${name}] b`).textContent = count(number);
    }
    return reply;
  }

  #catchUp() {
    if (byId("review").hidden || this.#outbox.pending.length) return;
    this.#load();
    if (!this.#areCountsStale) return;
    this.#areCountsStale = false;
    this.#ask(PAST_ALL_BLOCKS).catch(() => (this.#areCountsStale = true));
  }
}

function opinions(block) {
  const line = (who, label) => [
    make("dt", {}, who),
    make("dd", { className: label }, label === "none" ? "none yet" : label),
  ];
  return [
    ...block.votes.flatMap((vote) => line(vote.name, vote.label)),
    make("hr"),
    ...line("Prediction", block.prediction),
    make("hr"),
    ...line(block.label === "none" ? "Decision" : `Decided by ${block.decidedBy}`, block.label),
  ];
}
