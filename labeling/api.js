// Calls to the server. The page's root element says what it is a page of.

const TIMEOUT_MILLISECONDS = 60_000;
export const SITE = document.documentElement.dataset; // command, subject, who
let identity;

/** Resolves to the reply's JSON, or to its bytes. */
export async function call(name, request = {}) {
  // Read each time, so that pasting a link with a new token is enough to carry on.
  const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
  let response, reply;
  try {
    response = await fetch(`api/${name}`, {
      method: "POST",
      headers: {
        "Content-Type": "application/json",
        Authorization: `Bearer ${encodeURIComponent(token)}`,
      },
      body: JSON.stringify({ ...request, [SITE.subject]: identity }),
      signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
    });
    const isBytes = response.headers.get("Content-Type") === "application/octet-stream";
    reply = await (isBytes ? response.arrayBuffer() : response.json());
  } catch {
    throw new Error(`The server does not answer. Start ${SITE.command} again, on the same port.`);
  }
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

/** From here on, the server refuses this page's calls if it has something else open. */
export async function openSession() {
  const session = await call("session");
  identity = session[SITE.subject];
  return session;
}
