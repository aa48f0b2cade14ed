// Draws an account's profit over exchange time.

import { h, span } from "./dom.js";
import { easternClock, money, tone } from "./format.js";

const [WIDTH, HEIGHT] = [300, 60];

export function profitCurve(points) {
  const profits = points.map(([, profit]) => Number(profit));
  const [low, high] = [Math.min(0, ...profits), Math.max(0, ...profits)];
  const [start, [end, latest]] = [points[0][0], points.at(-1)];
  const x = (time) => (WIDTH * (time - start)) / (end - start || 1);
  const y = (profit) => 2 + ((HEIGHT - 4) * (high - profit)) / (high - low || 1);
  const range = `${money(low.toFixed(4))} to ${money(high.toFixed(4))} since ${easternClock(start)}`;
  const picture = h(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", role: "img", "aria-label": "Profit curve" },
    h("line", { x1: 0, x2: WIDTH, y1: y(0), y2: y(0) }),
    h("polyline", { class: tone(Number(latest)), points: points.map(([time], at) => `${x(time)},${y(profits[at])}`).join(" ") }),
  );
  const head = ["Profit", span(`mono ${tone(Number(latest))}`, money(latest)), span("dim", range)];
  return h("div", { class: "note curve" }, h("div", { class: "head" }, head), picture);
}
