// Shows an order, the rule behind each of its events, and what the operator can do to it.

import { send } from "./api.js";
import { byId, does, h, pairs, span } from "./dom.js";
import { capital, count, millis, spaced } from "./format.js";
import { onAction } from "./view.js";

export function orderDetail(order) {
  const facts = [
    ["Account", `${order.account} on ${order.port}, firm ${order.firm}`],
    ["Token", order.token],
    ["Order", `${capital(order.side)} ${order.symbol} ${order.limit ? `at ${order.limit}` : "with no limit"}`],
    ["Type", `${capital(order.order_type)}, ${spaced(order.time_in_force)}`],
    ...Object.entries(order.attributes).map(([name, value]) => [capital(name), String(value)]),
    ["Status", `${capital(order.status)}: ${count(order.executed)} filled, ${count(order.leaves)} open`],
  ];
  const broken = new Set(order.history.filter((it) => it.event === "broken").map((it) => it.match_number));
  return [
    pairs(facts),
    h("div", { class: "actions" }, order.status === "open" && actions(order.order_id)),
    order.history.map((each) => eventRow(each, broken)),
    !order.history_complete && h("p", { class: "empty" }, "Some early steps are forgotten."),
  ];
}

function actions(id) {
  return [
    h("input", { id: "fill-shares", placeholder: "all shares", "aria-label": "Shares to fill", inputmode: "numeric" }),
    h("button", does("fill", id), "Fill"),
    h("button", does("cancel", id), "Cancel"),
  ];
}

function eventRow(it, broken) {
  const breakable = it.event.startsWith("executed") && !broken.has(it.match_number);
  const breaker = breakable && h("button", { ...does("break", it.match_number), title: "Break this trade" }, "Break");
  return h(
    "div",
    { class: "note step" },
    h("div", { class: "head" }, h("b", null, capital(it.event)), span("rule", it.rule), breaker, span("dim mono", millis(it.time))),
    h("p", { class: "mono" }, figures(it).filter(Boolean).join(", ")),
    h("p", { class: "dim" }, it.why),
  );
}

function figures(it) {
  const price = it.price ?? it.ranked_price;
  const shown = it.displayed_price === null ? "hidden" : `displayed at ${it.displayed_price}`;
  return [
    [it.shares !== undefined && count(it.shares), price && `at ${price}`].filter(Boolean).join(" "),
    it.ranked_price && it.displayed_price !== it.ranked_price && shown,
    it.leaves !== undefined && `${count(it.leaves)} left`,
    it.liquidity && spaced(it.liquidity),
    it.venue,
    it.match_number && `match ${it.match_number}`,
    it.side && spaced(it.side),
    it.token && `token ${it.token}`,
    it.kept_priority !== undefined && (it.kept_priority ? "kept its place" : "lost its place"),
    it.request,
    it.cause,
  ];
}

onAction("fill", async (id) => {
  const shares = byId("fill-shares").value.trim();
  await send("POST", `api/orders/${id}/fill`, shares ? { shares } : {});
  return `Order ${id} is filled${shares ? ` for ${shares} shares` : ""}.`;
});
onAction("cancel", async (id) => {
  await send("POST", `api/orders/${id}/cancel`);
  return `Order ${id} is canceled.`;
});
onAction("break", async (match) => {
  await send("POST", `api/trades/${match}/break`);
  return `Trade ${match} is broken.`;
});
