// What the observer is told beforehand: how far to sit, and whether window and machine will do.

import { byId, count } from "./dom.js";
import { fits, refreshMilliseconds, show, windowPixels } from "./stage.js";
import { frameBytes, layoutOf, partsOf } from "./trial.js";

const REHEARSAL = { grey_seconds: 0.2, show_seconds: 2 };
const REHEARSAL_FRAMES = 8; // more than a processor's cache holds
const USABLE_MEMORY_SHARE = 0.6;

const most = (trials, measure) => Math.max(...trials.map(measure));
const largest = (trials, measure) => trials.reduce((a, b) => (measure(b) > measure(a) ? b : a));
const sizeText = ({ width, height }) => `${width}\u00a0×\u00a0${height}`;

export function showDistance(trials, heights) {
  const inches = byId("diagonal").valueAsNumber;
  const diagonalPixels = Math.hypot(screen.width, screen.height) * devicePixelRatio;
  const centimetres = (heights * most(trials, (trial) => trial.height) * 2.54 * inches) / diagonalPixels;
  byId("distance-heights").textContent = heights;
  byId("distance").textContent = inches > 0 ? `${Math.round(centimetres)} cm` : "…";
}

/** Returns whether all of them fit. */
export function showFit(trials) {
  const needed = Object.fromEntries(
    ["width", "height"].map((side) => [side, most(trials, (trial) => trial[side])]),
  );
  const isFitting = fits(needed);
  byId("start").disabled = !isFitting;
  byId("too-small").textContent = isFitting
    ? ""
    : `Pictures are never scaled. These need ${sizeText(needed)} pixels, and this window has ` +
      `${sizeText(windowPixels())}. Try the full screen or a larger one, or have the test ` +
      "prepared with --crop.";
  return isFitting;
}

/** Plays grey frames as hard to show as the hardest clip, and says how that went. */
export async function rehearse(clips, method, signal) {
  const panes = (clip) => (layoutOf(clip, method) === "beside" ? 3 : 1);
  const clip = largest(clips, (each) => frameBytes(each) * each.rate * panes(each));
  const grey = () => new DataView(new Uint8Array(frameBytes(clip)).fill(128).buffer);
  const parts = Array.from({ length: panes(clip) }, (_, at) => ({
    title: at === panes(clip) >> 1 ? "Checking this machine…" : "",
    frames: Array.from({ length: REHEARSAL_FRAMES }, grey),
  }));
  const frames = Math.max(2, Math.ceil(REHEARSAL.show_seconds * clip.rate));
  const late = await show({ ...clip, frames }, parts, REHEARSAL, signal);
  const hertz = Math.round(1000 / (await refreshMilliseconds(signal)));
  const fastest = most(clips, (each) => each.rate);
  const gigabytes = (partsOf(method).length * most(clips, (c) => c.frames * frameBytes(c))) / 2 ** 30;

  const what = `${sizeText(clip)} at ${count(clip.rate)} frames a second`;
  const problems = [
    late && `In a check with ${what}, ${late} of ${frames} frames came late. Close other programs.`,
    fastest > 1.1 * hertz && `The screen shows ${hertz} frames a second, and a clip has ${count(fastest)}.`,
    gigabytes > USABLE_MEMORY_SHARE * navigator.deviceMemory &&
      `A trial needs ${gigabytes.toFixed(1)} GB of memory.`,
  ].filter(Boolean);
  byId("machine").className = problems.length ? "problem" : "";
  byId("machine").textContent = problems.length
    ? `This test may be too much for this machine. ${problems.join(" ")}`
    : `This machine showed ${what} with no late frame.`;
}
