// Shows clients' orders, newest first.

import { get } from "./api.js";
import { byId, cell, does, empty, h, markChosen, show, table, words } from "./dom.js";
import { aligner, count, size } from "./format.js";
import { choose, onAction, onSubmit, view } from "./view.js";

const COLUMNS = [
  ["Order", "13%"], ["Account", "12%", "left"], ["Token", null, "left"], ["Symbol", "10%", "left"],
  ["Side", "9%", "left"], ["Limit", "12%"], ["Filled", "10%"], ["Open", "14%"],
];
const SIDES = { buy: "Buy", sell: "Sell", sell_short: "Short", sell_short_exempt: "ShEx" };
const PEGS = { midpoint: "mid peg", primary: "pri peg", market: "market" };

export function drawOrders({ orders }) {
  markChosen("orders", view.onlyOpen ? "open" : "latest");
  show("order-count", `${count(orders.open)} open`);
  const align = aligner(orders.rows.map((order) => order.limit));
  const rows = orders.rows.map((order) => row(order, align));
  show("orders", rows.length ? table(COLUMNS, rows) : empty(view.onlyOpen ? "No open orders." : "No orders yet."));
}

function row(order, align) {
  return h(
    "tr",
    { ...does("order", order.order_id), class: view.detail?.order === order.order_id && "chosen" },
    cell(order.order_id, "dim"),
    words(order.account),
    words(order.token),
    words(order.symbol),
    words(SIDES[order.side], order.side === "buy" ? "up" : "down"),
    order.limit ? cell(align(order.limit)) : cell(PEGS[order.peg] ?? "market", "dim"),
    cell(size(order.executed)),
    order.leaves ? cell(count(order.leaves)) : cell(order.status, order.status === "rejected" ? "warn" : "dim"),
  );
}

export function showOrder(order) {
  choose({ detail: { order: Number(order) } });
  byId("detail-panel").scrollIntoView({ block: "nearest" });
}

// Finds the newest order that has had this token, or null.
export async function orderWithToken(token, account) {
  const { orders } = await get("api/orders", { token, limit: 1, ...(account && { account }) });
  return orders[0]?.order_id ?? null;
}

async function find(text) {
  const byNumber = /^\d{1,15}$/.test(text) && (await get(`api/orders/${text}`).catch(() => null));
  const found = byNumber ? byNumber.order_id : await orderWithToken(text);
  if (found !== null) return showOrder(found);
  const { rows } = await get("console/orders", { token: text });
  if (!rows.length) throw new Error(`No client's order has the number or the token “${text}”.`);
  if (rows.length === 1) showOrder(rows[0].order_id);
  else choose({ detail: { token: text, rows } });
}

onAction("orders", (which) => choose({ onlyOpen: which === "open" }));
onAction("order", showOrder);
onSubmit("find-form", ({ order }) => order && find(order));
