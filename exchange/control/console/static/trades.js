// Shows time and sales. A client's trade opens its order.

import { cell, does, empty, h, show, table } from "./dom.js";
import { aligner, count, millis } from "./format.js";

const COLUMNS = [["Time", "42%", "left"], ["Price"], ["Size", "22%"], ["", "10%"]];
const TAKERS = { buy: ["up", "a buyer took"], sell: ["down", "a seller took"], cross: ["warn", "in a cross"] };

export function drawTrades({ trades }) {
  const align = aligner(trades.map((trade) => trade.price));
  show("trades", trades.length ? table(COLUMNS, trades.map((trade) => row(trade, align))) : empty("No trades yet."));
}

function row(trade, align) {
  const [color, how] = TAKERS[trade.taker];
  const title = `Match ${trade.match_number}: ${how}${trade.broken ? ", and it was broken" : ""}`;
  return h(
    "tr",
    { ...(trade.order_id && does("order", trade.order_id)), class: trade.broken && "broken", title },
    cell(millis(trade.time), "left dim"),
    cell(align(trade.price), color),
    cell(count(trade.shares)),
    cell(trade.order_id ? "●" : "", "client"),
  );
}
