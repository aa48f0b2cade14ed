// Shows accounts and their warnings. Choosing one narrows the orders, warnings and messages to it.

import { byId, cell, does, empty, h, show, span, table, words } from "./dom.js";
import { capital, count, money, seconds, signed, size, tone, units } from "./format.js";
import { choose, onAction, view } from "./view.js";

const filter = byId("account-filter");

export function drawAccounts({ accounts, account_count: total, state }, setup) {
  const columns = [
    ["Account", null, "left"], ["Port", "13%", "left"], ["State", "18%", "left"],
    ["Open", "9%"], [state.symbol, "13%"], ["Profit", "17%"], ["Warnings", "15%"],
  ];
  const ports = Object.entries(setup.ports).map(([name, number]) => `${name} ${number}`).join(", ");
  show("accounts", total ? table(columns, accounts.map(row)) : empty(`No client has logged in. Ports: ${ports || "none"}.`));
  show("account-count", total > accounts.length ? `${accounts.length} of ${count(total)}` : "");
  const options = accounts.map(({ key, name, ports }) => h("option", { value: key }, `${name} on ${ports[0]}`));
  if (document.activeElement !== filter) show("account-filter", h("option", { value: "" }, "All accounts"), options);
  if (filter.value !== view.account) filter.value = view.account;
}

function row(account) {
  const { position } = account;
  return h(
    "tr",
    { ...does("account", account.key), class: account.key === view.account && "chosen" },
    words(account.name),
    words(account.ports.join(", "), "dim"),
    cell(account.connected ? "● online" : "○ offline", account.connected ? "left up" : "left dim"),
    cell(size(account.open_orders)),
    position ? holding(position) : [cell(""), cell("")],
    cell(size(account.warnings), "warn"),
  );
}

export function holding({ shares, profit }) {
  return [cell(signed(shares)), profit ? cell(money(profit), tone(units(profit))) : cell("–", "dim")];
}

export function drawWarnings({ warnings }) {
  const notes = warnings.map(({ time, account, port, kind, text }) => {
    const head = [span("warn", capital(kind)), span("mono", account || port), span("dim mono", seconds(time))];
    return h("div", { class: "note" }, h("div", { class: "head" }, head), h("p", { class: "dim" }, text));
  });
  show("warnings", notes.length ? notes : empty("None."));
}

function lookAt(account) {
  const others = view.detail?.positions ? null : view.detail;
  choose({ account, detail: account ? { positions: true } : others });
}

onAction("account", (key) => lookAt(key === view.account ? "" : key));
filter.addEventListener("change", () => lookAt(filter.value));
