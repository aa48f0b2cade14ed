// Runs the forms for away quotes, background activity, the clock and halts.

import { send } from "./api.js";
import { byId, cell, choice, does, h, markChosen, show, span, table, words } from "./dom.js";
import { capital, count } from "./format.js";
import { onAction, onSubmit, view } from "./view.js";

const SPEEDS = [0, 1, 10, 60, 600];
const VENUES = [["Venue", "17%", "left"], ["Size"], ["Bid"], ["Ask"], ["Size"], ["", "20%"]];

const onSymbol = (method, path, body) => send(method, `api/symbols/${encodeURIComponent(view.symbol)}/${path}`, body);
const moveClock = (change) => send("POST", "api/clock", change);

export function setUpControls(setup) {
  byId("halt-form").elements.code.replaceChildren(...setup.halt_codes.map((code) => h("option", null, code)));
}

export function drawControls({ activity, venues, set_by_hand: byHand, clock, state }, setup) {
  show("activity", setup.activities.map((each) => choice("activity", each, capital(each), each === activity)));
  const quoting = venues.filter((it) => it.bid || it.ask || byHand.includes(it.venue));
  show("venues", quoting.length > 0 && table(VENUES, quoting.map((it) => venueRow(it, byHand.includes(it.venue)))));
  show("speeds", SPEEDS.map((speed) => choice("speed", speed, speed ? `${speed}×` : "Stop", speed === clock.speed)));
  const ahead = Object.entries(clock.ahead).map(([name, time]) => h("button", does("jump", time), capital(name)));
  show("day", ahead.length > 0 && [span(null, "Jump to the day's"), span("choices", ahead)]);
  show("short-sale", [false, true].map((on) => choice("short-sale", String(on), on ? "On" : "Off", on === state.short_sale_test)));
}

function venueRow(quote, isByHand) {
  const release = { ...does("release", quote.venue), title: "Withdraw it, and give the venue back to the market" };
  return h(
    "tr",
    null,
    words(quote.venue, isByHand ? "warn" : ""),
    cell(quote.bid && count(quote.bid_size), "dim"),
    cell(quote.bid, "up"),
    cell(quote.ask, "down"),
    cell(quote.ask && count(quote.ask_size), "dim"),
    cell(isByHand && h("button", release, "Release")),
  );
}

function showTab(name) {
  markChosen("tab", name);
  for (const tab of document.querySelectorAll("[data-tab]")) tab.hidden = tab.dataset.tab !== name;
}

showTab("quotes");
onAction("tab", showTab);

onAction("activity", (activity) => onSymbol("PUT", "activity", { activity }));
onAction("release", (venue) => onSymbol("DELETE", `away/${encodeURIComponent(venue)}`));
onSubmit("quote-form", async ({ venue = "", ...quote }) => {
  const { nbbo } = await onSymbol("PUT", `away/${encodeURIComponent(venue.toUpperCase())}`, quote);
  return `The NBBO is now ${nbbo.bid ?? "no bid"} × ${nbbo.ask ?? "no offer"}.`;
});

onAction("speed", (speed) => moveClock({ speed }));
onAction("advance", (advance) => moveClock({ advance }));
onAction("jump", (time) => moveClock({ to: time.slice(0, 19).replace("T", " ") }));
onSubmit("jump-form", moveClock);
onAction("reset", () => confirm("Disconnect every client, and forget all orders?") && send("POST", "api/reset"));

onSubmit("halt-form", (body) => onSymbol("POST", "halt", body));
onSubmit("resume-form", (body) => onSymbol("POST", "resume", body));
onAction("pause", (limit) => onSymbol("POST", "pause", { limit }));
onAction("short-sale", (on) => onSymbol("PUT", "short-sale-test", { on: on === "true" }));
onAction("breaker", (level) => confirm(`Halt every symbol, at level ${level}?`) && send("POST", "api/circuit-breaker", { level }));
