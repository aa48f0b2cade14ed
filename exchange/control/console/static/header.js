// Shows the symbol, its quote and state, and the clock.

import { get } from "./api.js";
import { byId, h, show, span } from "./dom.js";
import { capital, dollars, seconds, tone, units } from "./format.js";
import { attempt, choose, decodeHash, onAction, onSubmit, view } from "./view.js";

const input = byId("symbol");
const figure = (name, value, kind) => h("div", { class: "figure" }, span(null, name), h("b", { class: kind }, value ?? "–"));

export function drawHeader({ state, nbbo, clock }) {
  if (document.activeElement !== input) input.value = state.symbol;
  document.title = `${state.symbol} ${state.last_sale ?? ""} · openbell`;
  const bands = state.lower_band && `${state.lower_band} – ${state.upper_band}`;
  show(
    "quote",
    span("last", (state.last_sale ?? "–").padEnd(6, "\u00a0")),
    change(state),
    figure("National bid", nbbo.bid, "up"),
    figure("National offer", nbbo.ask, "down"),
    figure("Previous close", state.previous_close),
    figure("Price bands", bands),
    badges(state),
  );
  const speed = clock.speed ? `${clock.speed}×` : "Stopped";
  show(
    "clock",
    figure(capital(clock.phase), speed, clock.speed ? null : "warn"),
    figure(clock.time.slice(0, 10), `${seconds(clock.time)} ET`),
  );
}

function change({ last_sale: last, previous_close: close }) {
  if (!last || !close) return figure("Change");
  const move = units(last) - units(close);
  const [sign, percent] = [move < 0 ? "-" : "+", Math.abs((100 * move) / units(close)).toFixed(2)];
  return figure("Change", `${sign}${dollars(Math.abs(move))} ${sign}${percent}%`.padEnd(13), tone(move));
}

function badges(state) {
  const reopens = state.reopens && `until ${seconds(state.reopens)}`;
  const halt = [capital(state.state), state.halt_code, reopens].filter(Boolean).join(" ");
  return [
    state.state !== "trading" && span("badge down", halt),
    state.limit_state && span("badge warn", "Limit state"),
    state.short_sale_test && span("badge warn", "Short sale test"),
  ];
}

async function lookAt(text) {
  const { symbol } = await get(`api/symbols/${encodeURIComponent(text)}`);
  history.replaceState(null, "", `#${new URLSearchParams({ symbol })}`);
  input.blur();
  choose({ symbol, detail: view.detail?.price ? null : view.detail });
}

async function suggest() {
  const prefix = input.value;
  const { symbols } = await get("console/symbols", { prefix }).catch(() => ({ symbols: [] }));
  if (prefix === input.value) show("symbols", symbols.map((value) => h("option", { value })));
}

onSubmit("symbol-form", ({ symbol }) => symbol && lookAt(symbol));
onAction("symbol", lookAt);
window.addEventListener("hashchange", () => decodeHash() && attempt(() => lookAt(decodeHash())));
input.addEventListener("focus", () => {
  input.placeholder = view.symbol;
  input.value = "";
  suggest();
});
input.addEventListener("input", (event) => {
  const picked = !event.inputType || event.inputType === "insertReplacementText";
  if (picked) input.form.requestSubmit();
  else suggest();
});
