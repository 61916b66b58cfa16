// Sending a write again when its answer is lost. It carries a key, by which the server does it
// only once and repeats its first answer.

import { notify } from "./dialogs.js";
import { ApiError, waitFor } from "./requests.js";
import { signedIn } from "./session.js";
import { sentence, tr } from "./words.js";

const PAUSES_MS = [200, 500, 1000, 2000, 4000, 8000];
const [FORBIDDEN, FORGOTTEN] = [403, 410];
// Anything else is taken for a write, which is always safe.
const STORES_NOTHING =
  /^api\/jobs\/|\/uploads\b|[/-](preview|dry-run|diff|compare|check|read|rebase|carry-over|overlay)(\?|$)/;

/** @typedef {{ request: unknown, key: string, lostAt: number | null }} Write */
/** The last write, if it got no answer. Trying it again by hand is a repeat too.
 * @type {Write | null} */
let unanswered = null;

/** @param {string} address @param {any} body */
export function storesNothing(address, body) {
  return STORES_NOTHING.test(address) || body?.dry_run === true;
}

/** @param {string} cause */
export function outcomeUnknown(cause) {
  const advice = tr(
    "It is not known whether this was stored. Look in History before you repeat it.",
  );
  return new ApiError(cause ? `${sentence(cause).replace(/\.$/, "")}. ${advice}` : advice, 0);
}

/** @param {unknown} request equal for equal writes
 * @param {(headers: Record<string, string>) => Promise<any>} attempt */
export async function writeOnce(request, attempt) {
  const write =
    unanswered && unanswered.request === request
      ? unanswered
      : { request, key: newKey(), lostAt: null };
  unanswered = null;
  for (let tries = 0; ; tries++) {
    try {
      return await signedIn(() => sendKeyed(write, attempt));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const isPending = error.isLost || (write.lostAt !== null && error.status >= 500);
      if (!isPending) throw refusalOf(write, error);
      if (tries === PAUSES_MS.length) {
        unanswered = write;
        throw outcomeUnknown(tr("The server cannot be reached"));
      }
      if (tries === 2) notify(tr("The connection is lost. Trying again"), "info");
      await waitFor(new Promise((wake) => setTimeout(wake, PAUSES_MS[tries])));
    }
  }
}

/** @param {Write} write @param {Parameters<typeof writeOnce>[1]} attempt */
async function sendKeyed(write, attempt) {
  const now = Date.now();
  /** @type {Record<string, string>} */
  const headers = { "Idempotency-Key": write.key };
  if (write.lostAt !== null) headers["Geocat-First-Sent"] = `${(now - write.lostAt) / 1000}`;
  try {
    return await attempt(headers);
  } catch (error) {
    if (error instanceof ApiError && error.isLost) write.lostAt ??= now;
    throw error;
  }
}

/** A refusal passes only if it proves that nothing was stored.
 * @param {Write} write @param {ApiError} error */
function refusalOf(write, error) {
  if (error.status === FORGOTTEN) return outcomeUnknown("");
  const isFault = error.status >= 500 && !error.isBusy;
  const isTooLate = error.status === FORBIDDEN && write.lostAt !== null;
  return isFault || isTooLate ? outcomeUnknown(error.message) : error;
}

/** `crypto.randomUUID` is missing on plain HTTP. */
function newKey() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
