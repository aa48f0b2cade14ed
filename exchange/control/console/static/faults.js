// Injects and removes faults. The exchange says which keys each kind takes.

import { send } from "./api.js";
import { byId, does, empty, h, show, span } from "./dom.js";
import { capital } from "./format.js";
import { onAction, onSubmit } from "./view.js";

const kinds = byId("fault-form").elements.kind;
const BLANKS = { account: "all", count: "default" };
let offered;

export function setUpFaults(setup) {
  offered = setup;
  kinds.replaceChildren(...Object.keys(setup.fault_keys).map((value) => h("option", { value }, capital(value))));
  showKeys();
}

export function drawFaults({ faults }) {
  show("faults-tab", "Faults", faults.length > 0 && span("warn", ` ${faults.length}`));
  show("faults", faults.length ? faults.map(note) : empty("No fault is in force."));
}

function note({ id, fault: { kind, ...keys }, remaining }) {
  const given = Object.entries(keys).filter(([, value]) => value).map((pair) => pair.join(" "));
  const terms = [...given, remaining === null ? "until removed" : `${remaining} to go`].join(", ");
  const head = [span("warn", capital(kind)), h("button", does("remove-fault", id), "Remove")];
  return h("div", { class: "note" }, h("div", { class: "head" }, head), h("p", { class: "dim" }, terms));
}

function showKeys() {
  const keys = Object.entries(offered.fault_keys[kinds.value]).filter(([name]) => name !== "kind");
  byId("fault-keys").replaceChildren(...keys.map(([name, usual]) => h("label", null, name, field(name, usual))));
}

function field(name, usual) {
  if (name === "port") {
    const ports = Object.keys(offered.ports).map((port) => h("option", null, port));
    return h("select", { name }, h("option", { value: "" }, "all"), ports);
  }
  if (typeof usual === "boolean") return h("input", { name, type: "checkbox" });
  return h("input", { name, placeholder: usual ?? BLANKS[name], autocomplete: "off" });
}

kinds.addEventListener("change", showKeys);
onAction("remove-fault", (id) => send("DELETE", `api/faults/${id}`));
onSubmit("fault-form", async (fault) => {
  await send("POST", "api/faults", fault.mid_packet ? { ...fault, mid_packet: true } : fault);
  return `Injected: ${capital(fault.kind)}.`;
});
