// One observer's way through the trials. Each screen has its keys, and ends what the last began.

import { call } from "./api.js";
import { byId, count, notice } from "./dom.js";
import { rehearse, showDistance, showFit } from "./readiness.js";
import { clearScales, scaleKeys } from "./scales.js";
import { fits } from "./stage.js";
import { layoutOf, load, present } from "./trial.js";

export class Sitting {
  keys = {};
  #observer;
  #outbox;
  #presentation;
  #trials;
  #running = new AbortController();
  #held = {}; // { trial, frames, late, layout }: the trial that is on, and its best showing

  constructor(observer, outbox, presentation, trials) {
    this.#observer = observer;
    this.#outbox = outbox;
    this.#presentation = presentation;
    this.#trials = trials;
    outbox.addEventListener("conflict", (event) => this.#giveWay(event.detail));
    byId("diagonal").oninput = () => showDistance(trials, presentation.distance_heights);
    // A showing that was moved or hidden has not been seen as it should be.
    const interrupt = () => {
      const isShowing = !byId("stage").hidden;
      if (isShowing || !byId("ready").hidden) this.#pause(isShowing ? "Paused" : undefined);
    };
    addEventListener("resize", interrupt);
    document.addEventListener("visibilitychange", interrupt);
  }

  get #open() {
    return this.#trials.filter((trial) => trial.answer === "none");
  }

  begin() {
    if (!this.#open.length) return this.#next();
    byId("ready-title").textContent =
      this.#open.length < this.#trials.length ? "Welcome back" : "Before you start";
    this.#check();
  }

  #enter(screen, keys = {}) {
    this.keys = keys;
    document.body.dataset.screen = screen;
    for (const part of document.querySelectorAll("[data-for]")) part.hidden = part.dataset.for !== screen;
    byId("stage").hidden = screen !== "stage";
    const [next] = this.#open;
    byId("place").textContent = next ? `${next.number} of ${this.#trials.length}` : "";
  }

  /** Ends what is going on, and starts `work`, which is given the signal that will end it. */
  #start(work) {
    this.#running.abort();
    const { signal } = (this.#running = new AbortController());
    work?.(signal).catch((error) => {
      if (!signal.aborted) this.#pause(`This trial could not be shown: ${error.message}`);
    });
  }

  #check() {
    const clips = this.#open.filter((trial) => trial.frames > 1);
    byId("check-again").hidden = !clips.length;
    if (!clips.length) return this.#pause();
    byId("machine").className = "";
    byId("machine").textContent = "Press C to check that this machine can play the clips.";
    if (!clips.every(fits)) return this.#pause();
    this.#start(async (signal) => {
      this.#enter("stage");
      await rehearse(clips, this.#presentation.method, signal);
      this.#pause();
    });
  }

  #pause(title = byId("ready-title").textContent) {
    this.#start();
    byId("ready-title").textContent = title;
    showDistance(this.#trials, this.#presentation.distance_heights);
    const isFitting = showFit(this.#open);
    this.#enter("ready", {
      enter: () => isFitting && this.#next(),
      f: () => document.documentElement.requestFullscreen?.().catch((error) => notice(error.message)),
      c: () => this.#check(),
      z: () => this.#undo(),
    });
  }

  #next() {
    const [trial] = this.#open;
    if (this.#held.trial !== trial) {
      this.#held = { trial, late: Infinity };
      clearScales();
    }
    if (trial) return this.#start((signal) => this.#watch(this.#held, signal));
    this.#start();
    this.#enter("done", { z: () => this.#undo() });
  }

  async #watch(held, signal) {
    const { trial } = held;
    const { method } = this.#presentation;
    const whileBusy = { escape: () => this.#pause("Paused"), z: () => this.#undo() };
    this.#enter("loading", whileBusy);
    held.frames ??= await load(trial, this.#observer, method, signal);
    if (!fits(trial)) return this.#pause("Paused");
    this.#enter("stage", whileBusy);
    const layout = layoutOf(trial, method);
    const late = await present(trial, held.frames, this.#presentation, signal);
    if (late <= held.late) Object.assign(held, { late, layout });
    if (late) this.#outbox.add([{ trial: trial.number, answer: "late", late, layout }]);
    const keys = { ...whileBusy, " ": () => this.#next() };
    if (!held.late) return this.#ask(keys, layout);
    byId("late-title").textContent = `${count(late)} frame${late > 1 ? "s" : ""} came late`;
    this.#enter("late", { ...keys, v: () => this.#ask(keys, layout) });
  }

  #ask(keys, layout) {
    const [a, b] = [() => this.#vote("a"), () => this.#vote("b")];
    const isPair = this.#presentation.method === "pairs";
    const answers = isPair ? { a, b, 1: a, 2: b } : scaleKeys((marks) => this.#vote(marks));
    this.#enter("ask", { ...keys, ...answers });
    byId("stage").hidden = layout !== "beside";
    if (!isPair) answers.a();
  }

  #vote(answer) {
    const { trial, late, layout } = this.#held;
    this.#record(trial, answer, { late, layout });
    if (this.#open[0]?.sitting > trial.sitting) this.#pause("Take a break before the next session");
    else this.#next();
  }

  #undo() {
    const trial = this.#trials.findLast((each) => each.answer !== "none");
    if (!trial) return notice("Nothing to undo");
    if (trial.isAnothers) return notice("That vote is another tab's, and stands");
    this.#record(trial, "none");
    this.#held = {};
    this.#next();
  }

  #record(trial, answer, showing) {
    this.#outbox.add([{ trial: trial.number, answer, previous: trial.answer, ...showing }]);
    trial.answer = answer;
  }

  async #giveWay({ question, answer }) {
    const title = "Not saved: another tab has already voted on that trial";
    Object.assign(this.#trials[question.trial - 1], { answer, isAnothers: true });
    const reply = await call("join", { observer: this.#observer }).catch(() => ({ trials: [] }));
    for (const { number, answer } of reply.trials) {
      const trial = this.#trials[number - 1];
      if (trial.answer === "none" && answer !== "none") Object.assign(trial, { answer, isAnothers: true });
    }
    if (this.#open.length) return this.#pause(title);
    notice(title, true);
    this.#next();
  }
}
