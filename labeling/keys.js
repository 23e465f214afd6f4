// The keyboard, and buttons that stand for keys.

import { notice } from "./dom.js";

function nameOf(event) {
  // Digits go by their place, since French keyboards need Shift for them. The keypad's do not:
  // without NumLock they are arrows.
  const key = event.code.match(/^Digit(\d)$/)?.[1] ?? event.key.toLowerCase();
  const isCommand = event.ctrlKey || event.metaKey;
  if (event.altKey) return null;
  if ((key === "z" && event.shiftKey) || (key === "y" && isCommand)) return "redo";
  return isCommand && key !== "z" ? null : key;
}

/** `actionOf(key)` gives what the key does now, if anything. */
export function listenToKeys(actionOf) {
  const perform = (action) => {
    notice("");
    action?.();
  };
  addEventListener("keydown", (event) => {
    const key = nameOf(event);
    const isPressing = ["enter", " "].includes(key) && event.target.closest("button");
    const isTyping = key !== "enter" && event.target.closest("input[type=number]");
    const action = key && !isPressing && !isTyping && actionOf(key);
    if (!action) return;
    event.preventDefault();
    // A key held a moment too long must not answer for what has not been seen.
    if (!event.repeat || key.startsWith("arrow")) perform(action);
  });
  // A clicked button must not keep the focus, or Enter would press it again.
  addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
  for (const button of document.querySelectorAll("[data-key]")) {
    button.onclick = () => perform(actionOf(button.dataset.key));
  }
}
