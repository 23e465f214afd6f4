// Telling whether all is saved, and what stands in the way.

import { byId, count } from "./dom.js";

function showTrouble(text) {
  byId("trouble").hidden = !text;
  if (byId("trouble").textContent !== text) byId("trouble").textContent = text;
}

export function showSaving({ pending, trouble, isStored }) {
  const where = isStored ? "this browser" : "this tab only (keep it open)";
  showTrouble(trouble && `${trouble} Your answers are kept in ${where} until they can be saved.`);
  byId("save-state").textContent = !pending.length
    ? "All saved"
    : `${trouble ? "Not saved yet:" : "Saving"} ${count(pending.length)}`;
}

export function showFailedStart(error) {
  showTrouble(error.message);
  addEventListener("hashchange", () => location.reload());
}
