// Draws candles and volume. Intervals without a trade are left out.

import { byId, empty, h, markChosen, show } from "./dom.js";
import { count, dollars, easternClock } from "./format.js";
import { choose, onAction, view } from "./view.js";

const [TOP, BOTTOM, AXIS, SLOT] = [14, 20, 60, 7]; // pixels
const LABEL_EVERY = 14;
const VOLUME_SHARE = 0.18;

const clockOf = (startS) => easternClock(startS).slice(0, view.intervalS < 60 ? 8 : 5);

export function drawChart(snapshot) {
  markChosen("interval", view.intervalS);
  const { clientWidth: width, clientHeight: height } = byId("chart");
  const right = width - AXIS;
  const candles = snapshot.candles.slice(-Math.max(1, Math.floor((right - 10) / SLOT)));
  if (!candles.length) return show("chart", empty("No trades yet."));
  const floor = height - BOTTOM;
  const volumeHeight = floor * VOLUME_SHARE;
  const { low, high, step } = range(candles);
  const most = Math.max(...candles.map((candle) => candle[5]));
  const scale = {
    floor,
    x: (index) => right - 6.5 - (candles.length - 1 - index) * SLOT,
    y: (price) => Math.round(TOP + ((high - price) / (high - low)) * (floor - volumeHeight - TOP - 8)) + 0.5,
    volume: (shares) => Math.ceil((shares / most) * volumeHeight),
  };
  const prices = Array.from({ length: (high - low) / step + 1 }, (_, index) => low + index * step);
  const last = candles.at(-1)[4];
  const picture = h(
    "svg",
    { width, height, role: "img", "aria-label": "Price chart" },
    prices.map((price) => gridLine(price, scale.y(price), right, scale.y(last))),
    candles.map((candle, index) => timeLabel(candle, index, candles.length, scale)),
    candles.map((candle, index) => drawCandle(candle, scale.x(index), scale)),
    mark(last, scale.y(last), right),
  );
  show("chart", picture);
}

// Chooses round prices for the axis, which enclose every candle.
function range(candles) {
  const lowest = Math.min(...candles.map((candle) => candle[3]));
  const highest = Math.max(...candles.map((candle) => candle[2]));
  const least = Math.max((highest - lowest) / 6, lowest >= 10000 ? 100 : 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((times) => times * power).find((each) => each >= least);
  const [low, high] = [Math.floor(lowest / step) * step, Math.ceil(highest / step) * step];
  return low === high ? { low: low - step, high: high + step, step } : { low, high, step };
}

function gridLine(price, y, right, markY) {
  const label = Math.abs(y - markY) > 12 && h("text", { x: right + 8, y: y + 3 }, dollars(price));
  return [h("line", { class: "grid", x1: 0, x2: right, y1: y, y2: y }), label];
}

function timeLabel([startS], index, total, { x, floor }) {
  const fromRight = total - 1 - index;
  if (fromRight % LABEL_EVERY || x(index) < 30) return null;
  return h("text", { x: x(index), y: floor + 14, "text-anchor": "middle" }, clockOf(startS));
}

function drawCandle([startS, open, high, low, close, shares], x, { y, floor, volume }) {
  const [o, hi, lo, c] = [open, high, low, close].map(dollars);
  const box = (top, height, kind) => h("rect", { class: kind, x: x - 2.5, y: top, width: 5, height });
  return h(
    "g",
    { class: close >= open ? "up" : "down" },
    h("title", null, `${clockOf(startS)}  O ${o}  H ${hi}  L ${lo}  C ${c}  ${count(shares)} shares`),
    h("line", { x1: x, x2: x, y1: y(high), y2: y(low) }),
    box(y(Math.max(open, close)) - 0.5, Math.abs(y(open) - y(close)) + 1),
    box(floor - volume(shares), volume(shares), "volume"),
    box(0, floor, "target"),
  );
}

function mark(price, y, right) {
  return h(
    "g",
    { class: "mark" },
    h("line", { x1: 0, x2: right, y1: y, y2: y }),
    h("rect", { x: right + 3, y: y - 8, width: AXIS - 6, height: 16, rx: 2 }),
    h("text", { x: right + 8, y: y + 3 }, dollars(price)),
  );
}

onAction("interval", (value) => choose({ intervalS: Number(value) }));
