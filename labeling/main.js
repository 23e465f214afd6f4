// Starts the page, and leads keys to the view that is showing.

import { call, openSession } from "./api.js";
import { byId, markPressed, notice } from "./dom.js";
import { GridView } from "./grid.js";
import { fillGuide } from "./guide.js";
import { listenToKeys } from "./keys.js";
import { Outbox } from "./outbox.js";
import { ReviewView } from "./review.js";
import { showFailedStart, showSaving } from "./saving.js";
import { SingleView } from "./single.js";
import { showNothingLeft, showProgress } from "./status.js";
import { setAddress, signIn } from "./welcome.js";
import { Work } from "./work.js";

const LABEL_KEYS = { 1: "plain", 2: "edge", 3: "texture", s: "skip" };
const VIEW_KEYS = { l: "single", g: "grid", r: "review", h: "guide", "?": "guide" };

class Page {
  #outbox;
  #work;
  #views;
  #viewName;
  #trainCommand;

  constructor(labeller, outbox, work, trainCommand) {
    this.#trainCommand = trainCommand;
    this.#outbox = outbox;
    this.#work = work;
    this.#views = {
      single: new SingleView(work),
      grid: new GridView(work),
      review: new ReviewView(labeller, outbox),
      guide: {},
    };
    work.addEventListener("change", () => this.#render());
    outbox.addEventListener("change", () => this.#renderStatus());
  }

  open(name) {
    this.#viewName = Object.hasOwn(this.#views, name) ? name : "single";
    setAddress("view", this.#viewName);
    markPressed(byId("tabs"), "view", this.#viewName);
    for (const part of document.querySelectorAll("[data-for]")) {
      part.hidden = !part.dataset.for.split(" ").includes(this.#viewName);
    }
    document.querySelector("main").focus(); // so that PageDown scrolls it
    this.#views[this.#viewName].enter?.();
    this.#render();
  }

  /** What the key does in this view, if anything. */
  action(key) {
    const view = this.#views[this.#viewName];
    if (key in VIEW_KEYS) return () => this.open(VIEW_KEYS[key]);
    if (view.label && key in LABEL_KEYS) return () => view.label(LABEL_KEYS[key]);
    if (view.undo && key === "z") return () => view.undo();
    if (view.redo && key === "redo") return () => view.redo();
    return view.keys?.[key];
  }

  #render() {
    const view = this.#views[this.#viewName];
    const showEmpty = (isEmpty) => {
      if (!("isEmpty" in view)) return;
      byId(this.#viewName).hidden = isEmpty;
      byId("nothing-left").hidden = !isEmpty;
    };
    this.#renderStatus();
    showEmpty(false); // the grid measures its room
    view.render?.();
    showEmpty(view.isEmpty);
  }

  #renderStatus() {
    const { pending, reply } = this.#outbox;
    showSaving(this.#outbox);
    showProgress(reply?.progress ?? [], this.#work);
    showNothingLeft(reply?.progress ?? [], this.#work, !pending.length, this.#trainCommand);
  }
}

async function start() {
  const session = await openSession();
  document.title = `${session.name} · mdvsvm label`;
  byId("dataset-name").textContent = session.name;
  await fillGuide(session.examples);

  let { name, recent } = await signIn(session.labeller, session.labellers);
  const outbox = new Outbox(session.dataset, name);
  outbox.addEventListener("change", () => {
    const unknown = !outbox.trouble && outbox.reply?.unknownBlocks;
    if (unknown) notice(`Left out ${unknown} label(s) of blocks no longer in the data set.`, true);
  });
  outbox.addEventListener("conflict", ({ detail: { question, label, by } }) => {
    const who = by === question.labeller ? "another tab" : by;
    notice(`Not saved: ${who} has already set that block to “${label}”`, true);
  });
  const hadUnsaved = outbox.pending.length > 0;
  await outbox.send();
  if (hadUnsaved) ({ recent } = await call("resume", { labeller: name }));
  const work = new Work(name, outbox, recent);
  const page = new Page(name, outbox, work, session.trainCommand);
  byId("tabs").hidden = false;
  for (const button of byId("tabs").children) button.onclick = () => page.open(button.dataset.view);
  page.open(new URLSearchParams(location.search).get("view"));
  listenToKeys((key) => page.action(key));
  work.load();
}

start().catch(showFailedStart);
