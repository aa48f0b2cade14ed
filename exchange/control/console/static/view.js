// Keeps what the user has chosen to look at, and turns a click or a form into an action.

import { byId } from "./dom.js";

const NOTICE_MS = { done: 2500, problem: 10000 };

export const view = {
  symbol: decodeHash(),
  intervalS: 5,
  account: "", // a row's key; empty for all
  onlyOpen: true,
  detail: null, // {order}, {side, price}, {message}, {token, rows} or {positions: true}
  changes: 0, // an answer that was asked for before a change is dropped
  pressed: false, // rows hold still under a pressed button, so that the click lands where it aimed
};

export const changed = new EventTarget();
const actions = new Map();
let noticeTimer;

export function decodeHash() {
  return new URLSearchParams(location.hash.slice(1)).get("symbol") ?? "";
}

export function choose(changes) {
  Object.assign(view, changes, { changes: view.changes + 1 });
  changed.dispatchEvent(new Event("change"));
}

export function tell(text, kind = "done") {
  Object.assign(byId("notice"), { textContent: text, className: kind, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byId("notice").hidden = true), NOTICE_MS[kind]);
}

// Runs an action, and shows the confirmation that it returns or the exchange's error.
export async function attempt(action) {
  try {
    const words = await action();
    if (typeof words === "string") tell(words);
  } catch (error) {
    tell(error.message, "problem");
  }
  choose({});
}

export const onAction = (name, action) => actions.set(name, action);

// Runs an action when a form is submitted, with the fields that are filled in.
export function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    const fields = [...new FormData(event.target)].map(([name, value]) => [name, value.trim()]);
    attempt(() => action(Object.fromEntries(fields.filter(([, value]) => value))));
  });
}

document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-do]");
  if (target) attempt(() => actions.get(target.dataset.do)(target.dataset.value, target));
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("[data-do]:not(button)")) event.target.click();
});
document.addEventListener("pointerdown", (event) => {
  view.pressed = event.button === 0 && event.target.closest("[data-do]") !== null;
});
for (const name of ["pointerup", "pointercancel", "blur"]) {
  window.addEventListener(name, () => (view.pressed = false));
}
