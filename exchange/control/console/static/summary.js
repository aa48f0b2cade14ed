// Sums up a message of any protocol in one line, such as "buy 100 ZVZZT at 10.99  TOKEN".

const TOKENS = ["order_token", "token", "existing_order_token", "replacement_order_token", "OrigClOrdID", "ClOrdID"];
const ROUTINE = /^(type|timestamp|BeginString|BodyLength|MsgType|CheckSum|SendingTime|(Sender|Target)CompID)$/;

// Returns the first of these fields that is not empty.
function pick({ fields }, ...names) {
  const says = (value) => !/^(0(\.0*)?)?$/.test(value);
  return names.map((name) => fields.find(([key, value]) => key === name && says(value))).find(Boolean);
}

export const tokenOf = (message) => pick(message, ...TOKENS)?.[1];

export function summarize(message) {
  const value = (...names) => pick(message, ...names)?.[1];
  const meaning = (...names) => {
    const field = pick(message, ...names);
    return field && (message.meanings[field[0]] ?? field[1]);
  };
  const token = tokenOf(message) ?? value("user_ref_num", "orig_user_ref_num");
  if (!token) {
    const fields = message.fields.filter(([name, text]) => text !== "" && !ROUTINE.test(name));
    return fields.map((field) => field.join("=")).join(" ");
  }
  const price = value("LastPx", "execution_price", "price", "Price");
  const parts = [
    message.meanings.ExecType?.concat(":"),
    meaning("side", "Side")?.toLowerCase(),
    value("LastShares", "executed_shares", "decrement_shares", "shares", "quantity", "OrderQty"),
    value("stock", "symbol", "Symbol"),
    price && `at ${price}`,
    meaning("reason", "Text"),
  ];
  return [parts.filter(Boolean).join(" "), token].filter(Boolean).join("  ");
}
