// The address after "#": a screen, perhaps an id, and a query. As in #/event/12 or #/explore?year=2016.

import { queryText } from "./api.js";

/** What a screen's `show(main, route)` is given. `signal` aborts when the person leaves it.
 * @typedef {{ screen: string, id: string, query: URLSearchParams, signal: AbortSignal }} Route */

export function presentAddress() {
  const [path, query] = location.hash.split(/\?(.*)/);
  const [, screen, id = ""] = path.split("/");
  return { screen: screen || "explore", id, query: new URLSearchParams(query) };
}

/** Put a screen's state into the address, without showing the screen anew.
 * @param {import("./api.js").Query} query */
export function rememberQuery(query) {
  const path = location.hash.split("?")[0] || "#/explore";
  history.replaceState(null, "", path + queryText(query));
  dispatchEvent(new Event("querychange"));
}

/** Show the present screen anew. */
export function reopen() {
  dispatchEvent(new HashChangeEvent("hashchange"));
}
