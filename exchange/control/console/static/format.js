// Writes numbers and times as text. Prices come as decimal strings; sums use 1/10,000 dollar.

const GROUPED = new Intl.NumberFormat("en-US");
const EASTERN = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });

export const count = (number) => GROUPED.format(number);
export const size = (number) => (number ? count(number) : "");
export const signed = (number) => (number > 0 ? "+" : "") + count(number);
export const tone = (number) => (number > 0 ? "up" : number < 0 ? "down" : "dim");
export const spaced = (name) => name.replaceAll("_", " ");
export const capital = (name) => name[0].toUpperCase() + spaced(name.slice(1));

// The exchange sends US Eastern, whatever the browser's zone.
export const seconds = (time) => time.slice(11, 19);
export const millis = (time) => time.slice(11, 23);
export const easternClock = (unixS) => EASTERN.format(unixS * 1000);

export function units(price) {
  const [whole, fraction = ""] = price.split(".");
  return Number(whole + fraction.padEnd(4, "0").slice(0, 4));
}

export function dollars(amount) {
  const digits = String(Math.abs(amount)).padStart(5, "0");
  return `${amount < 0 ? "-" : ""}${digits.slice(0, -4)}.${digits.slice(-4).replace(/0{1,2}$/, "")}`;
}

// Pads with spaces, so that the points line up in a right-aligned column.
export function aligner(prices) {
  const places = (price) => price.length - price.indexOf(".") - 1;
  const most = Math.max(3, ...prices.filter(Boolean).map(places));
  return (price) => (price ? price + " ".repeat(most - places(price)) : "");
}

export function money(amount) {
  const cents = Math.round(Math.abs(units(amount)) / 100);
  const sign = cents === 0 ? "" : amount.startsWith("-") ? "-" : "+";
  return `${sign}${count(Math.floor(cents / 100))}.${String(cents % 100).padStart(2, "0")}`;
}
