// Shows the decoded message log, newest first.

import { get } from "./api.js";
import { byId, does, h, pairs, span } from "./dom.js";
import { millis } from "./format.js";
import { orderWithToken, showOrder } from "./orders.js";
import { summarize, tokenOf } from "./summary.js";
import { choose, onAction, view } from "./view.js";

const MAX_ROWS = 500;

const log = byId("messages");
const messageOf = new WeakMap();
let shown = { filter: null, after: 0 };

export async function pollMessages(epoch) {
  const query = { account: view.account, heartbeats: byId("heartbeats").checked };
  const filter = JSON.stringify([epoch, query]);
  const isNew = filter !== shown.filter;
  if (byId("paused").checked && !isNew) return;
  const { messages, serial, skipped } = await get("console/messages", { ...query, after: isNew ? 0 : shown.after });
  if (view.pressed) return;
  shown = { filter, after: serial };
  if (isNew) log.replaceChildren();
  const gap = isNew ? "Earlier messages are left out." : "Messages came too fast to show them all.";
  log.prepend(...messages.reverse().map(line), ...(skipped ? [h("p", { class: "gap" }, gap)] : []));
  while (log.childElementCount > MAX_ROWS) log.lastChild.remove();
  byId("no-messages").hidden = log.childElementCount > 0;
}

function line(message) {
  const element = h(
    "div",
    { class: "message", ...does("message", "") },
    span("dim", millis(message.time)),
    span(null, message.account || message.port),
    span(message.inbound ? "client" : "dim", message.inbound ? "→" : "←"),
    span(message.fault ? "down" : message.inbound && "client", message.name),
    span(message.fault ? "down" : "dim", message.fault || summarize(message)),
  );
  messageOf.set(element, message);
  return element;
}

export function messageDetail(message) {
  const meanings = new Map(Object.entries(message.meanings));
  const fields = message.fields.map(([name, value]) => [name, [value, meanings.has(name) && span("dim", ` ${meanings.get(name)}`)]]);
  const head = [
    [message.inbound ? "From" : "To", `${message.account || "a client"} on ${message.port}`],
    ["Time", message.time.slice(11, 26)],
  ];
  const linked = referenceOf(message) || tokenOf(message);
  return [
    pairs(head),
    h("div", { class: "actions" }, linked ? h("button", does("message-order", ""), "Order history") : null),
    message.fault ? h("p", { class: "note down" }, message.fault) : null,
    pairs(fields),
    h("p", { class: "note mono dim" }, message.hex),
  ];
}

const referenceOf = ({ fields }) => Number(fields.find(([name]) => name === "order_reference_number")?.[1]);

onAction("message", (_, element) => {
  log.querySelector(".chosen")?.classList.remove("chosen");
  element.classList.add("chosen");
  choose({ detail: { message: messageOf.get(element) } });
});
onAction("message-order", async () => {
  const { message } = view.detail;
  const reference = referenceOf(message);
  const order = reference
    ? (await get(`api/orders/${reference}`)).order_id
    : await orderWithToken(tokenOf(message), message.account);
  if (order === null) throw new Error("No order has that token. The message never became one, or it is long past.");
  showOrder(order);
});
for (const id of ["heartbeats", "paused"]) byId(id).addEventListener("change", () => choose({}));
