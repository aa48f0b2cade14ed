// Shows the price ladder: offers above the NBBO, bids below it.

import { cell, does, h, show, span, table } from "./dom.js";
import { aligner, capital, count, dollars, seconds, size, units } from "./format.js";
import { choose, onAction, view } from "./view.js";

const LEVELS = 10;
const COLUMNS = [["Price", "21%"], ["Displayed", "28%"], ["Hidden"], ["Clients"], ["Away"]];

export function drawDepth({ bids, asks, nbbo, imbalance }) {
  show("imbalance", imbalance && indicator(imbalance));
  const levels = [...bids, ...asks];
  const scale = {
    align: aligner(levels.map((level) => level.price)),
    most: Math.max(1, ...levels.map((level) => level.displayed)),
  };
  const rows = (side, ranked) => Array.from({ length: LEVELS }, (_, at) => row(side, ranked[at], nbbo[side], scale));
  show("depth", table(COLUMNS, [rows("ask", asks).reverse(), middle(nbbo), rows("bid", bids)]));
}

function indicator({ cross, time, paired, shares, reference, near, far }) {
  const excess = shares ? span(shares > 0 ? "up" : "down", `${count(Math.abs(shares))} to ${shares > 0 ? "buy" : "sell"}`) : "no imbalance";
  const head = [span("warn", `${capital(cross)} Cross`), `${count(paired)} paired`, excess, span("dim mono", seconds(time))];
  const prices = Object.entries({ Reference: reference, Near: near, Far: far }).map(([name, price]) => [span("dim", `${name} `), span("mono", `${price ?? "–"} `)]);
  return h("div", { class: "note" }, h("div", { class: "head" }, head), h("p", null, prices));
}

function row(side, level, best, { align, most }) {
  if (!level) return h("tr", null, h("td", { colspan: COLUMNS.length }));
  const color = side === "bid" ? "up" : "down";
  const chosen = view.detail?.side === side && view.detail.price === level.price;
  const bar = h("svg", null, h("rect", { width: `${(100 * level.displayed) / most}%`, height: "100%" }));
  return h(
    "tr",
    { ...does(side, level.price), class: `${level.price === best ? "best" : ""} ${chosen ? "chosen" : ""}` },
    cell(align(level.price), color),
    cell([bar, span(null, size(level.displayed))], `sized ${color}`),
    cell(atLeast(level.hidden, level.more_hidden), "unseen"),
    cell(atLeast(level.clients, level.more_clients), "client"),
    cell(size(level.away), "dim"),
  );
}

// Only the front of a very long queue is counted.
const atLeast = (shares, more) => (more ? `≥${count(shares)}` : size(shares));

function middle({ bid, ask }) {
  const gap = bid && ask ? units(ask) - units(bid) : null;
  const spread = gap === null ? "" : gap > 0 ? `spread ${dollars(gap)}` : gap ? "crossed" : "locked";
  const parts = [span("dim", "NBBO  "), span("up", bid ?? "–"), " × ", span("down", ask ?? "–"), span("dim", `  ${spread}`)];
  return h("tr", { class: "nbbo" }, h("td", { colspan: COLUMNS.length }, parts));
}

for (const side of ["bid", "ask"]) onAction(side, (price) => choose({ detail: { side, price } }));
