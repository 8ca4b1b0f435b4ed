// Talking to the API. Addresses are relative, so that the page also works behind a proxy that adds a prefix.

import { el } from "./dom.js";

const KEY_NAME = "roadhold-key";
const KEY_MISSING = "Ask whoever runs Roadhold for one, and enter it under API key.";
const KEY_REFUSED = "This key is not known, or has been revoked.";
const RETRY_MILLISECONDS = 3000;
// The service's own titles are HTTP's, such as "Unprocessable Entity".
const TITLES = {
  401: "A key is needed",
  403: "This is not allowed",
  404: "This was not found",
  409: "This cannot be done",
  413: "This is too large",
  422: "Something needs correcting",
  429: "The service is busy",
};
const UNEXPLAINED = "Try again. If it goes on, tell whoever runs Roadhold.";

let settings;

export const key = {
  get: () => sessionStorage.getItem(KEY_NAME) ?? localStorage.getItem(KEY_NAME),
  isRemembered: () => localStorage.getItem(KEY_NAME) !== null,
  set(value, remember = false) {
    for (const store of [sessionStorage, localStorage]) store.removeItem(KEY_NAME);
    if (value) (remember ? localStorage : sessionStorage).setItem(KEY_NAME, value);
    settings = undefined;
  },
};

/** A refusal by the service; `status` is 0 when it could not be reached. */
export class Problem extends Error {
  constructor({ status, title, detail, errors = [] }) {
    super(detail ?? title);
    Object.assign(this, { status, title, faults: errors });
  }
}

/** The page's own refusal of what is in one field. `place` is the field's name in the API. */
export const refusal = (place, message) => new Problem({ status: 422, detail: message, errors: [{ place, message }] });

export async function send(method, path, { body, signal, withKey = key.get() } = {}) {
  const headers = withKey ? { Authorization: `Bearer ${withKey}` } : {};
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  let response;
  try {
    // Without credentials, a 401 cannot make the browser open its own password box.
    response = await fetch(path, { method, headers, body, signal, credentials: "omit" });
  } catch {
    signal?.throwIfAborted();
    throw new Problem({
      status: 0,
      title: "Roadhold cannot be reached",
      detail: "Check that the service is running, then try again.",
    });
  }
  if (response.ok) return response;
  const said = await response.json().catch(() => ({}));
  // The service's own advice is about headers, which the page sends for the user.
  const { status } = response;
  if (status === 401) said.detail = withKey ? KEY_REFUSED : KEY_MISSING;
  throw new Problem({ detail: UNEXPLAINED, ...said, status, title: TITLES[status] ?? "The service could not do this" });
}

export const get = async (path, signal) => (await send("GET", path, { signal })).json();
export const post = async (path, body) => (await send("POST", path, { body })).json();
export const patch = async (path, body) => (await send("PATCH", path, { body })).json();
export const remove = (path) => send("DELETE", path);

/** Fetched and then saved, since a plain link could not carry the key. */
export async function save(path, name) {
  const href = URL.createObjectURL(await (await send("GET", path)).blob());
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The address of a list's next page, or null. Only the query is taken from the service, which may not know its own. */
export const nextPage = (path, page) => page.next && path.split("?")[0] + new URL(page.next, location.href).search;

export async function getAll(path, signal) {
  const items = [];
  for (let next = `${path}${path.includes("?") ? "&" : "?"}limit=1000`; next;) {
    const page = await get(next, signal);
    items.push(...page.items);
    next = nextPage(path, page);
  }
  return items;
}

/** What the key may do, the background map, the parameters' defaults and the import options. */
export const pageSettings = async () => (settings ??= await get("v1/page"));

/** Run `step` until it returns true. An outage is waited out, and told to `onOutage` (null once it is over). */
export async function poll(step, { signal, every = 1000, slowing = 1.3, onOutage } = {}) {
  for (let wait = Math.min(every, 100); ; wait = Math.min(every, wait * slowing)) {
    signal?.throwIfAborted();
    try {
      const done = await step();
      onOutage?.(null);
      if (done) return;
    } catch (problem) {
      if (!onOutage || !(problem.status === 0 || problem.status >= 500)) throw problem;
      onOutage(problem);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
    await new Promise((resolve) => setTimeout(resolve, every > 1000 ? every : wait));
  }
}

export const isUnfinished = ({ status }) => status === "queued" || status === "running";
