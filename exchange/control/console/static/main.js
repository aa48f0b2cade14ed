// Polls the exchange, one request at a time and only while the tab is in sight.

import { drawAccounts, drawWarnings } from "./accounts.js";
import { ApiError, get, hasToken, setToken } from "./api.js";
import { drawChart } from "./chart.js";
import { drawControls, setUpControls } from "./controls.js";
import { drawDepth } from "./depth.js";
import { fetchDetail } from "./detail.js";
import { byId } from "./dom.js";
import { drawFaults, setUpFaults } from "./faults.js";
import { drawHeader } from "./header.js";
import { pollMessages } from "./messages.js";
import { drawOrders } from "./orders.js";
import "./ticket.js";
import { drawTrades } from "./trades.js";
import { changed, onSubmit, tell, view } from "./view.js";

const POLL_MS = 500;
const PANELS = [
  drawHeader, drawDepth, drawChart, drawTrades, drawAccounts, drawWarnings, drawOrders, drawControls, drawFaults,
];

let setup = null;
let epoch = null;
let wake = () => {};

async function poll() {
  if (setup === null) await setUp();
  const { changes, symbol, account, intervalS, onlyOpen } = view;
  const query = { symbol, account, interval_s: intervalS, only_open: onlyOpen, order_id: view.detail?.order ?? 0 };
  const snapshot = await get("console/snapshot", query);
  if (epoch !== null && epoch !== snapshot.epoch) return startOver();
  epoch = snapshot.epoch;
  const drawDetail = await fetchDetail(snapshot);
  if (changes !== view.changes || view.pressed) return;
  showLink("Live");
  for (const draw of [...PANELS, drawDetail]) draw(snapshot, setup);
  await pollMessages(epoch);
}

async function setUp() {
  const found = await get("console/setup");
  if (found.symbol === null) throw new ApiError(404, "This exchange has no symbols.");
  setup = found;
  view.symbol ||= setup.symbol;
  setUpControls(setup);
  setUpFaults(setup);
}

// After a reset or a restart, an order's number may be another's.
function startOver() {
  Object.assign(view, { account: "", detail: null, changes: view.changes + 1 });
  setup = epoch = null;
}

function fail(error) {
  if (!(error instanceof ApiError)) reportError(error);
  if (error.status === 404 && setup !== null && view.symbol !== setup.symbol) {
    tell(error.message, "problem");
    view.symbol = "";
    startOver();
  } else if (error.status === 401) {
    showLink("Locked");
    byId("login-problem").textContent = hasToken() ? "That is not this exchange's token." : "";
  } else {
    showLink("Offline");
    byId("gone").textContent = `${error.message} What you see is out of date. Trying again.`;
  }
}

function showLink(state) {
  Object.assign(byId("link"), { textContent: state, className: `badge ${state === "Live" ? "up" : "down"}` });
  document.body.classList.toggle("stale", state !== "Live");
  byId("gone").hidden = state !== "Offline";
  byId("login").hidden = state !== "Locked";
  byId("desk").hidden = state === "Locked";
}

onSubmit("login", ({ token = "" }) => {
  if (!/^[ -~]+$/.test(token)) throw new Error("A token has only ASCII letters, digits and punctuation.");
  setToken(token);
  byId("login").reset();
});
changed.addEventListener("change", () => wake());
document.addEventListener("visibilitychange", () => wake());

for (;;) {
  const changes = view.changes;
  if (!document.hidden) await poll().catch(fail);
  if (changes !== view.changes) continue;
  await new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, POLL_MS);
  });
}
