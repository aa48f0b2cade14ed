// Runs the order ticket, which enters another party's order in the chosen symbol.

import { send } from "./api.js";
import { count } from "./format.js";
import { showOrder } from "./orders.js";
import { onSubmit, view } from "./view.js";

onSubmit("ticket-form", async (fields) => {
  const order = await send("POST", "api/orders", { symbol: view.symbol, ...fields });
  showOrder(order.order_id);
  if (order.status === "rejected") throw new Error(`Rejected. ${order.history[0].why}`);
  return `Order ${order.order_id} is ${order.status}, with ${count(order.executed)} shares executed.`;
});
