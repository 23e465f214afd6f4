// Selecting tiles with the mouse, as in a file manager.

import { byId } from "./dom.js";

const DRAG_PIXELS = 4; // a click may slip this far

export class Selection {
  indices = new Set();
  anchor = 0;
  #isOffered = false; // it was the page's choice, so a Ctrl-click does not add to it
  #tiles;
  #changed;

  /** A drag may start anywhere in `area`, while the `tiles`' parent is showing. */
  constructor(area, tiles, changed) {
    this.#tiles = tiles;
    this.#changed = changed;
    area.addEventListener("mousedown", (event) => {
      const isOnScrollBar = event.target === area && event.offsetX >= area.clientWidth;
      const isOurs = tiles.offsetParent && !event.target.closest("button") && !isOnScrollBar;
      if (isOurs && event.button === 0) this.#press(event);
    });
  }

  set(indices, anchor = indices[0] ?? this.anchor, isOffered = false) {
    this.indices = new Set(indices);
    this.anchor = anchor;
    this.#isOffered = isOffered;
    this.#changed();
  }

  offer(index) {
    this.set(index === undefined ? [] : [index], index, true);
  }

  #press(event) {
    event.preventDefault(); // or the drag would select text
    const all = [...this.#tiles.children];
    const index = all.indexOf(event.target.closest(".tile"));
    const toggles = event.ctrlKey || event.metaKey;
    const kept = (toggles || event.shiftKey) && !this.#isOffered ? [...this.indices] : [];
    const combined = (indices) => {
      const both = toggles ? kept.filter((each) => indices.includes(each)) : [];
      return [...kept, ...indices].filter((each) => !both.includes(each));
    };
    if (index < 0) {
      this.set(kept, this.anchor);
    } else if (event.shiftKey) {
      const [first, last] = [Math.min(index, this.anchor), Math.max(index, this.anchor)];
      this.set([...(toggles ? kept : []), ...[...all.keys()].slice(first, last + 1)], this.anchor);
    } else {
      this.set(combined([index]), index);
    }
    this.#followDrag(event, ({ left, top, right, bottom }) => {
      const inside = [...all.keys()].filter((each) => {
        const box = all[each].getBoundingClientRect();
        return box.left <= right && box.right >= left && box.top <= bottom && box.bottom >= top;
      });
      this.set(combined(inside), index < 0 ? inside[0] : index);
    });
  }

  #followDrag(start, spanned) {
    const [band, drag] = [byId("band"), new AbortController()];
    const move = ({ x, y }) => {
      if (band.hidden && Math.hypot(x - start.x, y - start.y) < DRAG_PIXELS) return;
      const box = new DOMRect(start.x, start.y, x - start.x, y - start.y);
      band.hidden = false;
      band.style.inset = `${box.top}px ${innerWidth - box.right}px ${innerHeight - box.bottom}px ${box.left}px`;
      spanned(box);
    };
    const end = () => {
      drag.abort();
      band.hidden = true;
    };
    addEventListener("mousemove", move, { signal: drag.signal });
    addEventListener("mouseup", end, { signal: drag.signal });
  }
}
