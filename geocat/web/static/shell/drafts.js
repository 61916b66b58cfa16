// Unfinished work, kept in the browser for each user, so that it outlives a reload and a closed
// browser. Each page writes a copy of its own, so one tab never wipes another's draft. A tab with
// no draft starts from one that a closed tab left, or else from an open tab's.

import { session } from "./session.js";

/** @typedef {{ value: unknown, time: number, isOpen: boolean }} Copy */
const PAGE = crypto.getRandomValues(new Uint32Array(2)).join("-");
/** This page's copies, by their keys in localStorage. @type {Map<string, Copy>} */
const copies = new Map();
/** Whose draft of each name the page holds, and the copy that it started from.
 * @type {Map<string, { user: string | null, source?: string, text?: string }>} */
const loaded = new Map();

/** @param {string} name */
const keyOf = (name) => `geocat.draft.${session.name}.${name}`;

/** @param {Storage} storage @param {string} key */
const read = (storage, key) => JSON.parse(storage.getItem(key) ?? "null");

/** @param {string} name @returns {any} null if there is none */
export function loadDraft(name) {
  const key = keyOf(name);
  const found = read(sessionStorage, key) ?? leftByOthers(key);
  const { source, value = null, time, isLasting = true } = found ?? {};
  loaded.set(name, { user: session.name, source, text: JSON.stringify(value) });
  if (found && isLasting && !read(localStorage, source)?.isOpen) keep(name, value, true, time);
  return value;
}

/** Null drops the draft. Returns false if the browser had no room for it.
 * @param {string} name @param {unknown} value
 * @param {boolean} [isLasting] false if it need outlive only a reload */
export function saveDraft(name, value, isLasting = true) {
  const { user = session.name, text } = loaded.get(name) ?? {};
  if (user !== session.name) return true; // someone else has signed in over the screen
  if (JSON.stringify(value) === text) return true;
  return keep(name, value, isLasting, Date.now());
}

/** @param {string} name @param {unknown} value @param {boolean} isLasting @param {number} time */
function keep(name, value, isLasting, time) {
  const key = keyOf(name);
  const [own, source] = [`${key}#${PAGE}`, loaded.get(name)?.source];
  try {
    if (value != null && isLasting) {
      const copy = { value, time, isOpen: true };
      localStorage.setItem(own, JSON.stringify(copy));
      copies.set(own, copy);
    } else {
      localStorage.removeItem(own);
      copies.delete(own);
    }
    // If its tab is still open, that tab puts it back.
    if (source && source !== own) localStorage.removeItem(source);
    loaded.set(name, { user: session.name });
    sessionStorage.removeItem(key);
    if (value == null) return true;
    sessionStorage.setItem(key, JSON.stringify({ source: own, value, time, isLasting }));
    return true;
  } catch {
    return false;
  }
}

/** The newest copy of a closed tab, or else of an open one. @param {string} key */
function leftByOthers(key) {
  // Earlier releases kept a single copy.
  if (key in localStorage) return { source: key, value: read(localStorage, key), time: 0 };
  return Object.keys(localStorage)
    .filter((source) => source.startsWith(`${key}#`))
    .map((source) => ({ source, ...read(localStorage, source) }))
    .sort((a, b) => a.isOpen - b.isOpen || b.time - a.time)[0];
}

/** @param {boolean} isOpen */
function rewrite(isOpen) {
  for (const [key, copy] of copies) localStorage.setItem(key, JSON.stringify({ ...copy, isOpen }));
}

addEventListener("storage", ({ key, newValue }) => {
  if (key && newValue === null && copies.has(key)) rewrite(true);
});
addEventListener("pageshow", () => rewrite(true));
addEventListener("pagehide", () => rewrite(false));
