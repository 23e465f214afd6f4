// One trial's frames, and their presentation. The page knows its parts only as A, B and source.

import { call } from "./api.js";
import { byId } from "./dom.js";
import { fitsThrice, show, wait } from "./stage.js";

const TITLES = { source: "Original", a: "A", b: "B" };
const RETRY_SECONDS = 1;
const SECONDS_BEFORE_CHOOSING = 1;

export const partsOf = (method) => (method === "pairs" ? ["source", "a", "b"] : ["a", "b"]);
export const frameBytes = (trial) => 3 * trial.width * trial.height;
export const layoutOf = (trial, method) =>
  method === "pairs" && fitsThrice(trial) ? "beside" : "in turn";

/** Resolves to each part's frames. All are fetched first, so that the network delays none. */
export async function load(trial, observer, method, signal) {
  const [parts, size] = [partsOf(method), frameBytes(trial)];
  const bar = Object.assign(byId("loaded"), { value: 0, max: parts.length * trial.frames });
  async function loadPart(part) {
    const frames = [];
    while (frames.length < trial.frames) {
      const request = { observer, trial: trial.number, part, first: frames.length };
      const bytes = await call("frames", request).catch(() => null); // the outbox tells of trouble
      signal.throwIfAborted();
      if (!bytes) await wait(RETRY_SECONDS, signal);
      for (let at = 0; at < bytes?.byteLength; at += size, bar.value++) {
        frames.push(new DataView(bytes, at, size));
      }
    }
    return [part, frames];
  }
  return Object.fromEntries(await Promise.all(parts.map(loadPart)));
}

/** Resolves to the number of late frames. */
export async function present(trial, frames, presentation, signal) {
  const { method, show_seconds } = presentation;
  const isBeside = layoutOf(trial, method) === "beside";
  const stays = isBeside && trial.frames === 1;
  const seconds = stays ? Math.min(show_seconds, SECONDS_BEFORE_CHOOSING) : show_seconds;
  const timing = { ...presentation, show_seconds: seconds, stays };
  let late = 0;
  for (const group of isBeside ? [["a", "source", "b"]] : partsOf(method).map((part) => [part])) {
    const parts = group.map((part) => ({ title: TITLES[part], frames: frames[part] }));
    late += await show(trial, parts, timing, signal);
  }
  return late;
}
