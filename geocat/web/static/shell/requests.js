// One request to the server. A line under the top bar moves while any is on its way.

import { language, tr } from "./words.js";

/** A refusal, fit to show. Its status is 0 if the server could not be reached. */
export class ApiError extends Error {
  /** Whether geocat's own answer did not arrive. A proxy may have answered in its place. */
  isLost = false;
  /** Whether the server had no room, and did nothing. */
  isBusy = false;

  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
    this.isLost = status === 0;
  }
}

let waiting = 0;
/** The name that the page is shown under. The server does nothing for it under another. */
export const owner = { name: "" };

/** @param {string} method @param {string} address @param {unknown} [body] a FormData, or JSON
 * @param {AbortSignal} [signal] @param {Record<string, string>} [more] headers */
export async function send(method, address, body, signal, more) {
  const headers = new Headers({
    "Accept-Language": language,
    "X-Requested-With": "geocat",
    "Geocat-User": encodeURIComponent(owner.name),
    ...more,
  });
  const isJson = body !== undefined && !(body instanceof FormData);
  if (isJson) headers.set("Content-Type", "application/json");
  const content = isJson ? JSON.stringify(body) : /** @type {FormData | undefined} */ (body);
  const response = await waitFor(fetch(address, { method, headers, body: content, signal }));
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  const { status } = response;
  const plain = tr("The server answered with error {status}. Try again in a minute.", { status });
  const isOwn = typeof detail === "string";
  throw Object.assign(new ApiError(isOwn ? detail : plain, status), {
    isLost: !isOwn && status >= 500,
    isBusy: isOwn && response.headers.has("Retry-After"),
  });
}

/** Wait for the network, and name the cause if it fails.
 * @template Result @param {Promise<Result>} transfer */
export async function waitFor(transfer) {
  document.body.classList.toggle("waiting", ++waiting > 0);
  try {
    return await transfer;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error; // as fetch and import tell of a failed transfer
    const lost = tr(
      "The server cannot be reached. Your work is still here: check the connection, and try again.",
    );
    throw new ApiError(lost, 0);
  } finally {
    document.body.classList.toggle("waiting", --waiting > 0);
  }
}
