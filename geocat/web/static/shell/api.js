// geocat's API. Paths are relative to /api/. If the sign-in has ended, the person is asked to
// sign in, and the request is made again.

import { h } from "./dom.js";
import { ApiError, send, waitFor } from "./requests.js";
import { signedIn } from "./session.js";
import { storesNothing, writeOnce } from "./writes.js";

export { ApiError };
/** @typedef {URLSearchParams | Record<string, unknown>} Query */

/** An array repeats its name, and empty values are left out. @param {Query} query */
export function queryText(query) {
  const entries = query instanceof URLSearchParams ? [...query] : Object.entries(query);
  const pairs = entries.flatMap(([name, values]) =>
    [values].flat().flatMap((value) => (value == null || value === "" ? [] : [[name, `${value}`]])),
  );
  return pairs.length ? `?${new URLSearchParams(pairs)}` : "";
}

/** @param {string} path @param {Query} [query] */
export function address(path, query = {}) {
  return `api/${path}${queryText(query)}`;
}

/** @param {string} method @param {string} where @param {unknown} [body]
 * @param {AbortSignal} [signal] @returns {Promise<any>} */
function json(method, where, body, signal) {
  /** @param {Record<string, string>} [headers] */
  const attempt = async (headers) => {
    const response = await send(method, where, body, signal, headers);
    return response.status === 204 ? null : waitFor(response.json());
  };
  if (method === "GET" || storesNothing(where, body)) return signedIn(attempt);
  return writeOnce(
    body instanceof FormData ? body : JSON.stringify([method, where, body]),
    attempt,
  );
}

/** @param {string} path @param {Query} [query] @param {AbortSignal} [signal] */
export function get(path, query, signal) {
  return json("GET", address(path, query), undefined, signal);
}

/** @param {string} path @param {unknown} [body] a FormData, or JSON @param {AbortSignal} [signal] */
export function post(path, body, signal) {
  return json("POST", address(path), body, signal);
}

/** @param {string} path @param {unknown} [body] */
export function put(path, body) {
  return json("PUT", address(path), body);
}

/** @param {string} path @param {Query} [query] */
export function remove(path, query) {
  return json("DELETE", address(path, query));
}

/** A picture, or any other file. @param {string} path @param {Query} query
 * @param {AbortSignal} [signal] */
export async function blob(path, query, signal) {
  const response = await signedIn(() => send("GET", address(path, query), undefined, signal));
  return waitFor(response.blob());
}

/** Save an answer under the name that the server gives it. Returns its headers.
 * @param {string} path @param {Query} [query] @param {AbortSignal} [signal] */
export async function download(path, query, signal) {
  const response = await signedIn(() => send("GET", address(path, query), undefined, signal));
  const told = response.headers.get("Content-Disposition") ?? "";
  const name = told.match(/filename\*=utf-8''([^;]+)/i) ?? told.match(/filename="([^"]+)"/);
  const href = URL.createObjectURL(await waitFor(response.blob()));
  h("a", { href, download: decodeURIComponent(name?.[1] ?? "geocat") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return response.headers;
}
