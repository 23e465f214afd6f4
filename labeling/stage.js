// Showing frames: one sample on each of the screen's own pixels, and each frame on time.
// No <video> is used, since a browser may scale it, convert its colours and drop its frames unseen.

import { byId, make } from "./dom.js";

// In CSS pixels, around pictures that stand side by side.
const GAP = 16;
const ROOM_FOR_BUTTONS = 110;
const USUAL_REFRESH_MILLISECONDS = 1000 / 60;

const onScreen = (cssPixels) => Math.round(cssPixels * devicePixelRatio);
export const windowPixels = () => ({ width: onScreen(innerWidth), height: onScreen(innerHeight) });

/** The fewest screen pixels that are whole CSS pixels too. Off that grid, a browser may resample. */
function gridPixels() {
  const isWhole = (number) => Math.abs(number - Math.round(number)) < 1e-4;
  const cssPixels = [1, 2, 3, 4, 5, 10].find((each) => isWhole(each * devicePixelRatio));
  return cssPixels ? onScreen(cssPixels) : 1;
}

const onGrid = (pixels, round) => round(pixels / gridPixels()) * gridPixels();

export function fits({ width, height }) {
  const room = windowPixels();
  return width <= room.width && height <= room.height;
}

const pitchOf = (width) => onGrid(width + onScreen(GAP), Math.ceil);
export const fitsThrice = ({ width, height }) =>
  fits({ width: 2 * pitchOf(width) + width, height: height + onScreen(2 * ROOM_FOR_BUTTONS) });

export async function wait(seconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  signal.throwIfAborted();
}

async function nextRefresh(signal) {
  const time = await new Promise(requestAnimationFrame);
  signal.throwIfAborted();
  return time;
}

export async function refreshMilliseconds(signal) {
  const times = [];
  while (times.length < 8) times.push(await nextRefresh(signal));
  return times.slice(1).map((time, at) => time - times[at]).sort((a, b) => a - b)[3];
}

class Pane {
  canvas;
  #frames;
  #image;
  #context;

  constructor({ width, height }, frames) {
    this.canvas = make("canvas", { width: onGrid(width, Math.ceil), height: onGrid(height, Math.ceil) });
    this.#frames = frames;
    this.#image = new ImageData(width, height);
    this.#context = this.canvas.getContext("2d", { alpha: false });
    this.#context.fillStyle = getComputedStyle(document.body).backgroundColor;
    this.#context.fillRect(0, 0, this.canvas.width, this.canvas.height);
    this.canvas.style.visibility = "hidden";
    this.draw(0);
  }

  draw(number) {
    const rgb = this.#frames[number % this.#frames.length];
    const rgba = new Int32Array(this.#image.data.buffer);
    const [opaque, last] = [0xff << 24, rgba.length - 1];
    for (let at = 0; at < last; at++) rgba[at] = rgb.getInt32(3 * at, true) | opaque;
    rgba[last] = rgb.getUint16(3 * last, true) | (rgb.getUint8(3 * last + 2) << 16) | opaque;
    this.#context.putImageData(this.#image, 0, 0);
  }
}

/**
 * Shows `parts` side by side after mid-grey, each a { title, frames }, and resolves to the number
 * of late frames. A picture that `stays` is left showing.
 */
export async function show(clip, parts, { grey_seconds, show_seconds, stays }, signal) {
  const panes = parts.map((part) => new Pane(clip, part.frames));
  const titles = parts.map((part) => make("b", {}, part.title));
  arrange(clip, panes, titles);
  const [refresh] = await Promise.all([
    clip.frames > 1 && refreshMilliseconds(signal),
    wait(grey_seconds, signal),
  ]);
  const setVisible = (isVisible) => {
    for (const { canvas } of panes) canvas.style.visibility = isVisible ? "visible" : "hidden";
  };
  const start = await nextRefresh(signal);
  setVisible(true);
  const total = clip.frames * Math.ceil((show_seconds * clip.rate) / clip.frames);
  const late = refresh ? await play(panes, total, clip.rate, start, refresh, signal) : 0;
  if (!refresh) await wait(show_seconds, signal);
  setVisible(stays);
  return late;
}

function arrange({ width, height }, panes, titles) {
  const [room, pitch] = [windowPixels(), pitchOf(width)];
  const left = onGrid((room.width - width - pitch * (panes.length - 1)) / 2, Math.floor);
  const top = onGrid((room.height - height) / 2, Math.floor);
  const place = (element, pixels) => {
    for (const [name, value] of Object.entries(pixels)) {
      element.style[name] = `${value / devicePixelRatio}px`;
    }
  };
  panes.forEach(({ canvas }, at) => {
    place(canvas, { left: left + at * pitch, top, width: canvas.width, height: canvas.height });
    // Where the picture fills the window, it covers its title.
    place(titles[at], { left: left + at * pitch + width / 2, top: Math.max(top, onScreen(40)) });
  });
  byId("stage").replaceChildren(...titles, ...panes.map((pane) => pane.canvas));
}

/** A frame is due at the refresh that is nearest to its time, and late if it misses that. */
async function play(panes, total, rate, start, refresh, signal) {
  const period = 1000 / rate;
  const slack = Math.max(refresh, USUAL_REFRESH_MILLISECONDS);
  let late = 0;
  for (let shown = 0; shown < total; ) {
    const now = await nextRefresh(signal);
    const due = Math.min(Math.floor((now - start + refresh / 2) / period), total);
    if (due === shown) continue;
    late += due - shown - 1;
    shown = due;
    if (due === total) break;
    for (const pane of panes) pane.draw(due);
    if (now - start - due * period > 0.75 * slack || performance.now() - now > slack) late++;
  }
  return late;
}
