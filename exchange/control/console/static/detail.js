// Shows the panel for whatever was clicked: an order, a price's queue, an account or a message.

import { holding } from "./accounts.js";
import { get } from "./api.js";
import { profitCurve } from "./curve.js";
import { cell, does, empty, h, show, table, words } from "./dom.js";
import { count, money } from "./format.js";
import { orderDetail } from "./history.js";
import { messageDetail } from "./messages.js";
import { view } from "./view.js";

const HINT = "Click an order for its history and rules, a price for its queue, an account for its positions, or a message for its fields.";
const QUEUE = [["Ahead", "19%"], ["Shares", "17%"], ["Account", "19%", "left"], ["Token", null, "left"], ["Displayed", "21%"]];
const POSITIONS = [["Symbol", "18%", "left"], ["Bought"], ["Sold"], ["Fees"], ["Position"], ["Profit", "20%"]];
const FOUND = [["Order", "20%"], ["Account", "20%", "left"], ["Token", null, "left"], ["Symbol", "20%", "left"]];

const LOOK_AGAIN_MS = 10000; // for an event that moves no shares
const MS_PER_EVENT = 20; // a long history is asked for less often

let kept = null;

// Fetches what the panel needs, and returns the function that draws it.
export async function fetchDetail(snapshot) {
  const [title, content] = await describe(view.detail, snapshot);
  return () => {
    show("detail-title", title);
    show("detail", content);
  };
}

async function describe(detail, snapshot) {
  if (detail?.order) return describeOrder(detail.order, snapshot.stamp);
  if (detail?.token) return [`Tokens with “${detail.token}”`, foundDetail(detail.rows)];
  if (detail?.message) return [detail.message.name, messageDetail(detail.message)];
  if (detail?.price) {
    const queue = await get("console/queue", { symbol: view.symbol, ...detail });
    return [`${detail.side === "bid" ? "Bids" : "Offers"} at ${detail.price}, in priority`, queueDetail(queue)];
  }
  if (detail?.positions && snapshot.positions) {
    return [`Positions of ${view.account.replace(/^[^/]*\//, "")}`, positionsDetail(snapshot.positions)];
  }
  return ["Details", empty(HINT)];
}

// A history costs the exchange more than a snapshot, so it is asked for only if it may be new.
async function describeOrder(id, stamp) {
  const age = performance.now() - kept?.time;
  const hasMoved = kept?.stamp !== stamp || (kept.order?.status === "open" && age > LOOK_AGAIN_MS);
  if (kept?.changes !== view.changes || (hasMoved && age > MS_PER_EVENT * (kept.order?.history.length ?? 0))) {
    kept = { stamp, changes: view.changes, time: performance.now(), ...(await readOrder(id)) };
  }
  return [`Order ${kept.order?.order_id ?? id}`, kept.order ? orderDetail(kept.order) : empty(kept.missing)];
}

async function readOrder(id) {
  try {
    return { order: await get(`api/orders/${id}`) };
  } catch (error) {
    if (error.status !== 404) throw error;
    return { missing: error.message };
  }
}

function queueDetail({ entries, total }) {
  let ahead = 0;
  const rows = entries.map((entry) => {
    const cells = [
      cell(count(ahead), "dim"),
      cell(count(entry.shares)),
      words(entry.account, entry.is_client ? "client" : "dim"),
      words(entry.is_client ? entry.token : ""),
      cell(entry.displayed_price ?? "hidden", !entry.displayed_price && "unseen"),
    ];
    ahead += entry.shares;
    return h("tr", does("order", entry.order_id), cells);
  });
  return listed(QUEUE, rows, total, "No order ranks at this price here.");
}

function positionsDetail({ rows, total, curve }) {
  const lines = rows.map((it) => {
    const cells = [words(it.symbol), cell(count(it.bought)), cell(count(it.sold)), cell(money(it.fees).replace("+", "")), holding(it)];
    return h("tr", does("symbol", it.symbol), cells);
  });
  return [total > 0 && profitCurve(curve), listed(POSITIONS, lines, total, "It has not traded.")];
}

function foundDetail(rows) {
  const lines = rows.map((it) => h("tr", does("order", it.order_id), cell(it.order_id, "dim"), words(it.account), words(it.token), words(it.symbol)));
  return table(FOUND, lines);
}

function listed(columns, rows, total, none) {
  if (!total) return empty(none);
  return [table(columns, rows), total > rows.length && empty(`And ${count(total - rows.length)} more.`)];
}
