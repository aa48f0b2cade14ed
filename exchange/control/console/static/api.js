// Calls the exchange. The token travels only in a header, and is kept for this tab alone.

const TOKEN = "openbell-token";
const READ_TIMEOUT_MS = 5000;

// Reports a failed call. Its status is 0 if there was no answer.
export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;
export const setToken = (token) => sessionStorage.setItem(TOKEN, token);

export function get(path, query = {}) {
  return request(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(READ_TIMEOUT_MS) });
}

// Sends a change. It has no time limit, since a long jump of the clock takes a while.
export function send(method, path, body) {
  return request(path, { method, body: body && JSON.stringify(body) });
}

async function request(url, options) {
  const headers = hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {};
  let response, text;
  try {
    response = await fetch(url, { ...options, headers, cache: "no-store" });
    text = await response.text();
  } catch {
    throw new ApiError(0, "The exchange is not answering.");
  }
  if (response.ok) return JSON.parse(text);
  throw new ApiError(response.status, detailOf(text) ?? `The exchange answered ${response.status} ${response.statusText}.`);
}

function detailOf(text) {
  try {
    return JSON.parse(text).detail;
  } catch {
    return null;
  }
}
