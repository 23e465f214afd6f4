// Finding out who is there. The name goes into the address, so a reload or a bookmark keeps it.

import { SITE, call } from "./api.js";
import { byId, make } from "./dom.js";

/** A `value` of null removes it. */
export function setAddress(name, value) {
  const address = new URL(location);
  if (value === null) address.searchParams.delete(name);
  else address.searchParams.set(name, value);
  history.replaceState(null, "", address);
}

/** Resolves to the name and the server's reply to "resume", once that has accepted a name. */
export function signIn(givenName, known) {
  return new Promise((resolve) => {
    const offer = (text, name) =>
      make("button", { type: "button", onclick: () => attempt(name, true) }, text);

    function ask(lead, ...buttons) {
      byId("known-names").replaceChildren(buttons.length ? make("span", {}, lead) : "", ...buttons);
      byId("welcome").hidden = false;
      byId("name").focus();
    }

    function askAnew() {
      // A model's name is not offered: one slip would put a person's answers under it.
      const people = known.filter(({ kind }) => kind === "person");
      ask("Or resume as", ...people.map(({ name }) => offer(name, name)));
    }

    async function attempt(name, isMeant) {
      byId("name-error").textContent = "";
      try {
        const standing = await call("resume", { [SITE.who]: name });
        if (standing.namesake && !isMeant) {
          const same = offer(`Go on as ${standing.namesake}`, standing.namesake);
          same.className = "primary";
          ask("A similar name is known.", same, offer(`Start anew as ${name}`, name));
          return same.focus();
        }
        setAddress(SITE.who, name);
        byId("welcome").hidden = true;
        byId("signed-in").textContent = standing.kind === "model" ? `${name} (model)` : name;
        byId("signed-in").hidden = false;
        resolve({ name, ...standing });
      } catch (error) {
        byId("name-error").textContent = error.message;
        askAnew();
      }
    }

    byId("welcome").onsubmit = (event) => {
      event.preventDefault();
      attempt(byId("name").value.trim(), false);
    };
    byId("signed-in").onclick = () => {
      setAddress(SITE.who, "");
      location.reload();
    };
    const inAddress = new URLSearchParams(location.search).get(SITE.who);
    if (inAddress ?? givenName) attempt(inAddress ?? givenName, Boolean(inAddress));
    else askAnew();
  });
}
