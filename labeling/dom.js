// Small helpers. Text only ever enters the page as text, never as markup.

const NOTICE_MILLISECONDS = 2500;
const WARNING_MILLISECONDS = 6000;
let noticeTimer;

export const byId = (id) => document.getElementById(id);
export const count = (number) => number.toLocaleString("en");

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Shows a line for a moment. An empty one clears it, but a warning outlasts the next key. */
export function notice(text, isWarning = false) {
  const line = byId("notice");
  if (!text && line.className) return;
  const show = (content, className) => Object.assign(line, { textContent: content, className });
  show(text, isWarning ? "warning" : "");
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(show, isWarning ? WARNING_MILLISECONDS : NOTICE_MILLISECONDS, "", "");
}

/** Marks the one button whose data attribute has this value. */
export function markPressed(parent, attribute, value) {
  for (const button of parent.querySelectorAll(`[data-${attribute}]`)) {
    button.setAttribute("aria-pressed", button.dataset[attribute] === String(value));
  }
}
