// What was typed, until the server has it on disk. It outlives a reload and a closed tab.

import { SITE, call } from "./api.js";

const RETRY_MILLISECONDS = 1000;
const CHANGES_PER_CALL = 500;

/**
 * Fires "change" whenever `pending`, `trouble` or `reply` may have changed, and "conflict" for each
 * question that was answered elsewhere first. A change names the `previous` answer for that.
 */
export class Outbox extends EventTarget {
  pending = []; // { key, change, isStored, wasSent }, oldest first
  trouble = "";
  reply = null; // the server's last, which counts what is on disk
  #prefix;
  #signature;
  #lastOrder = 0;
  #tab = Math.random().toString(36).slice(2);
  #sending = null;

  constructor(identity, name) {
    super();
    // One key for each change, so that tabs never write over each other.
    this.#prefix = `mdvsvm:${identity}:`;
    this.#signature = { [SITE.who]: name };
    this.#adoptStored();
    // Also with nothing to send: that is how the page learns that the server has gone.
    setInterval(() => this.send(), RETRY_MILLISECONDS);
    addEventListener("beforeunload", (event) => {
      if (this.pending.length && (this.trouble || !this.isStored)) event.preventDefault();
    });
  }

  get isStored() {
    return this.pending.every((item) => item.isStored);
  }

  /** The changes of one key. */
  add(changes) {
    const step = `${this.#lastOrder}:${this.#tab}`;
    for (const change of changes) this.#keep({ ...change, ...this.#signature, step });
    this.dispatchEvent(new Event("change"));
    if (!this.trouble) this.send();
  }

  /** Resolves when all is saved, or the attempt has failed. */
  send() {
    this.#sending ??= this.#sendAll().finally(() => (this.#sending = null));
    return this.#sending;
  }

  // One call at a time and in order, so that sending a change twice does no harm.
  async #sendAll() {
    do {
      // What has left the store was saved by another tab, and may be out of date by now.
      this.pending = this.pending.filter((item) => !item.isStored || localStorage.getItem(item.key));
      const batch = this.pending.slice(0, CHANGES_PER_CALL);
      try {
        const changes = batch.map(({ change, wasSent }) => ({ ...change, wasSent }));
        for (const item of batch) item.wasSent = true;
        this.reply = await call("save", { ...this.#signature, changes });
        this.trouble = "";
        this.#remove(batch);
        for (const conflict of this.reply.conflicts) this.#giveWay(conflict);
      } catch (error) {
        this.trouble = error.message;
      }
      this.dispatchEvent(new Event("change"));
    } while (this.pending.length && !this.trouble);
  }

  // Later changes to the same answer, such as its undoing, must not reach the one that stands.
  #giveWay(conflict) {
    const fields = Object.entries(conflict.question);
    this.#remove(this.pending.filter(({ change }) => fields.every(([key, is]) => change[key] === is)));
    this.dispatchEvent(new CustomEvent("conflict", { detail: conflict }));
  }

  #keep(change) {
    this.#lastOrder = Math.max(this.#lastOrder + 1, Date.now());
    const key = `${this.#prefix}${this.#lastOrder}:${this.#tab}`;
    let isStored = true;
    try {
      localStorage.setItem(key, JSON.stringify(change));
    } catch {
      isStored = false;
    }
    this.pending.push({ key, change, isStored, wasSent: false });
  }

  #remove(items) {
    for (const item of items) if (item.isStored) localStorage.removeItem(item.key);
    this.pending = this.pending.filter((item) => !items.includes(item));
  }

  #adoptStored() {
    try {
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(this.#prefix));
      for (const key of keys.sort()) {
        const change = JSON.parse(localStorage.getItem(key));
        this.pending.push({ key, change, isStored: true, wasSent: true });
        this.#lastOrder = parseInt(key.slice(this.#prefix.length));
      }
    } catch {
      // Storage is switched off: changes then wait in memory, and the page says so.
    }
  }
}
