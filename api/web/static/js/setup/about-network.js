// What the service has worked out about a stored network, which never changes.

import { get } from "../service.js";

let last = null;

export function aboutNetwork(id, signal) {
  if (last?.id !== id || last.signal !== signal) last = { id, signal, about: get(`v1/page/networks/${id}`, signal) };
  last.about.catch(() => (last = null));
  return last.about;
}
