// The two continuous scales of DSCQS. Neither shows a mark until the observer has set one.

import { byId, notice } from "./dom.js";

const scales = [byId("mark-a"), byId("mark-b")];
for (const scale of scales) scale.oninput = scale.onpointerdown = () => scale.classList.add("marked");

export function clearScales() {
  for (const scale of scales) Object.assign(scale, { value: 50, className: "" });
}

export const scaleKeys = (vote) => ({
  a: () => scales[0].focus(),
  b: () => scales[1].focus(),
  arrowleft: () => scales[0].focus(),
  arrowright: () => scales[1].focus(),
  enter: () => {
    const unmarked = scales.find((scale) => !scale.className);
    if (!unmarked) return vote(scales.map((scale) => scale.value).join(" "));
    notice("Mark both A and B first");
    unmarked.focus();
  },
});
