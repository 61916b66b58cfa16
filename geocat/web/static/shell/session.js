// Who is signed in. Signing in again happens over the screen, so no work is lost. A page never
// changes hands: someone else gets it only by a reload, and so gets none of its edits or drafts.

import { ask } from "./dialogs.js";
import { button, field, fill, h, note } from "./dom.js";
import { ApiError, owner, send } from "./requests.js";
import { language, switchLanguage, tr } from "./words.js";

/** @typedef {{ name: string | null, role: "editor" | "reader" | "public" | null,
 *   has_users: boolean }} Session */

/** Whom the page belongs to. @type {Session} */
export const session = { name: null, role: null, has_users: false };
/** Who is signed in now, perhaps through another tab. @type {Session} */
export const present = { ...session };
const otherTabs = new BroadcastChannel("geocat.session");
/** @type {(hasOtherRights: boolean) => void} */
let tellOfChange = () => {};
/** @type {Promise<unknown> | null} */
let signingIn = null;
let renewDialog = () => {};
// Answers may come out of order, and an older one must not undo a newer.
let [lastAsked, lastTaken] = [0, 0];

export function canEdit() {
  return session.role === "editor";
}

function isOwnerIn() {
  return present.name !== null && present.name === session.name;
}

/** Use the token of the link that `serve` printed, or ask who this is if need be. */
export async function startSession() {
  const token = new URLSearchParams(location.search).get("token");
  if (token) {
    history.replaceState(null, "", location.pathname + location.hash);
    await send("POST", "api/session", { token }).catch((error) => {
      if (!(error instanceof ApiError)) throw error;
    });
    otherTabs.postMessage(null);
  }
  await refresh();
  otherTabs.onmessage = lookAgain;
  addEventListener("focus", lookAgain);
  if (!session.role) await signIn();
}

/** @param {typeof tellOfChange} listener */
export function onSessionChange(listener) {
  tellOfChange = listener;
}

async function refresh() {
  const own = ++lastAsked;
  /** @type {Session} */
  const now = await (await send("GET", "api/session")).json();
  if (own > lastTaken) take(now, own);
}

/** @param {Session} now @param {number} asked */
function take(now, asked) {
  lastTaken = asked;
  if (JSON.stringify(now) === JSON.stringify(present)) return;
  const { role } = session;
  Object.assign(present, now);
  if (!session.name || isOwnerIn()) Object.assign(session, now);
  owner.name = session.name ?? "";
  tellOfChange(session.role !== role && session.role !== null);
  renewDialog();
}

async function lookAgain() {
  await refresh().catch(() => {}); // the next request will tell of a lost connection
  if (present.name && !isOwnerIn()) await signIn();
}

/** Make a request. If the sign-in has ended, ask for it, and make the request again.
 * @template Result @param {() => Promise<Result>} request @returns {Promise<Result>} */
export async function signedIn(request) {
  try {
    return await request();
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 401)) throw error;
    await signIn();
    return request();
  }
}

/** Requests that are refused at the same time all wait for one dialog. */
export function signIn(required = true) {
  signingIn ??= refresh()
    .then(() => (isOwnerIn() ? undefined : askWho(required)))
    .finally(() => (signingIn = null));
  return signingIn;
}

/** @param {boolean} required */
function askWho(required) {
  const name = h("input", { required: true, autocomplete: "username", autofocus: true });
  const password = h("input", {
    required: true,
    type: "password",
    autocomplete: "current-password",
  });
  const link = h("input", { required: true, autocomplete: "off", autofocus: true });
  const hint = tr("Ask whoever runs the server. The link changes each time that it is started.");
  const hasUsers = present.has_users;
  const fields = hasUsers
    ? [field(tr("User name"), name), field(tr("Password"), password)]
    : [field(tr("The link that the server printed"), link, hint)];
  const [news, needless] = [h("div"), new AbortController()];
  renewDialog = () => (isOwnerIn() ? needless.abort() : fill(news, whoElse()));
  renewDialog();
  return ask({
    title: tr("Sign in to geocat"),
    body: [
      session.name && news,
      ...fields,
      !document.querySelector("#screen > *") && h("div", {}, languageSwitch()),
    ],
    confirm: tr("Sign in"),
    others: required && session.name && button(tr("Sign out"), signOut),
    required,
    signal: needless.signal,
    submit: async () => {
      const token = link.value.trim().replace(/^.*token=|[&#].*$/g, "");
      const who = hasUsers ? { name: name.value.trim(), password: password.value } : { token };
      const now = await (await send("POST", "api/session", who)).json();
      take(now, ++lastAsked);
      otherTabs.postMessage(null);
      if (isOwnerIn()) return;
      location.reload();
      await new Promise(() => {}); // what waited for the page's owner is never sent
    },
  });
}

function whoElse() {
  const names = { name: session.name, other: present.name };
  if (!present.name) {
    return h("p", {}, tr("This page was opened by {name}. Sign in again to go on.", names));
  }
  const text = tr(
    "{other} has signed in in this browser, and this page was opened by {name}. Sign in as {name} to go on with it.",
    names,
  );
  const open = button(tr("Reload the page as {other}", names), () => location.reload());
  return note("warning", h("div", { class: "stack" }, h("p", {}, text), h("div", {}, open)));
}

export async function signOut() {
  await send("DELETE", "api/session");
  otherTabs.postMessage(null);
  location.reload();
}

export function languageSwitch() {
  const [lang, name] = language === "ru" ? ["en", "English"] : ["ru", "Русский"];
  return button(name, () => switchLanguage(lang), { class: "quiet", lang });
}
