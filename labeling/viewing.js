// Starts the viewing page.

import { call, openSession } from "./api.js";
import { byId } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { Outbox } from "./outbox.js";
import { showFailedStart, showSaving } from "./saving.js";
import { Sitting } from "./sitting.js";
import { signIn } from "./welcome.js";

async function start() {
  const { test, observer, observers, presentation } = await openSession();
  for (const part of document.querySelectorAll("[data-method]")) {
    if (part.dataset.method !== presentation.method) part.style.display = "none";
  }
  const { name } = await signIn(observer, observers);
  const outbox = new Outbox(test, name);
  outbox.addEventListener("change", () => {
    showSaving(outbox);
    byId("farewell").textContent = outbox.pending.length
      ? "Keep this page open until your votes are saved."
      : "Your votes are saved, and you can close this page.";
  });
  await outbox.send(); // or the server's list would lack the last votes
  const { trials } = await call("join", { observer: name });
  const sitting = new Sitting(name, outbox, presentation, trials);
  listenToKeys((key) => sitting.keys[key]);
  sitting.begin();
}

start().catch(showFailedStart);
