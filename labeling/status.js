// Progress, and what shows when no block does.

import { byId, count, make, markPressed } from "./dom.js";

function withTotal(progress) {
  const sum = (key) => progress.reduce((total, row) => total + row[key], 0);
  const all = { size: 0, blocks: sum("blocks"), labelled: sum("labelled"), skipped: sum("skipped") };
  return [all, ...progress];
}

/** A button for each size, which also narrows the work to it. */
export function showProgress(progress, work) {
  const bar = byId("progress");
  withTotal(progress).forEach(({ size, blocks, labelled, skipped }, index) => {
    const button = bar.children[index] ?? bar.appendChild(sizeButton(size, work));
    const aside = skipped ? `, ${count(skipped)} skipped` : "";
    button.querySelector("span").textContent = `${count(labelled)} / ${count(blocks)}${aside}`;
    button.querySelector("progress").value = blocks && labelled / blocks;
  });
  markPressed(bar, "size", work.scope.size);
}

function sizeButton(size, work) {
  const name = make("b", {}, size ? `${size} × ${size}` : "All");
  const button = make(
    "button",
    { title: size ? "Label only this size" : "Label all sizes" },
    make("div", {}, name, make("span")),
    make("progress"),
  );
  button.dataset.size = size;
  button.onclick = () => work.setScope({ size, label: "none" });
  return button;
}

export function showNothingLeft(progress, work, isSaved, trainCommand) {
  const message = byId("nothing-left");
  const { size } = work.scope;
  const rows = withTotal(progress);
  const { skipped } = rows.find((row) => row.size === size) ?? { skipped: 0 };
  const left = rows[0].blocks - rows[0].labelled - rows[0].skipped;
  // Drawn anew only on a change, or a click could fall between an old button and a new one.
  const state = [work.isComplete, size, skipped, left, isSaved].join();
  if (message.dataset.state === state) return;
  message.dataset.state = state;
  if (!work.isComplete) return message.replaceChildren("Waiting for blocks…");
  const offer = (text, scope) => make("button", { onclick: () => work.setScope(scope) }, text);
  const next = !isSaved
    ? ["Some labels are not saved yet."]
    : left
      ? [`${count(left)} other blocks have no label yet.`]
      : ["Settle disputes under Review, or train on these labels:", make("code", {}, trainCommand)];
  message.replaceChildren(
    make("h1", {}, `You have seen every ${size ? `${size} × ${size} ` : ""}block`),
    make("p", {}, ...next),
    skipped ? offer(`Go through the ${count(skipped)} skipped`, { label: "skip" }) : "",
    isSaved && left ? offer("Label the others", { size: 0, label: "none" }) : "",
  );
}
