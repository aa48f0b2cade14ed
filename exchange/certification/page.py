"""Serves a page that shows a person the present instruction, and lets them retry or skip a case."""

from typing import Final, Protocol

from fastapi import FastAPI, HTTPException
from fastapi.responses import HTMLResponse

from exchange.certification.reports.style import STYLE

_SCRIPT: Final = """
const token = location.hash.slice(1), $ = id => document.getElementById(id);
const call = (path, method) => fetch(path, {method, headers: {Authorization: "Bearer " + token}});
const add = (parent, tag, textContent) =>
  parent.appendChild(Object.assign(document.createElement(tag), {textContent}));
async function act(path) {
  const answer = await call(path, "POST");
  $("problem").textContent = answer.ok ? "" : (await answer.json()).detail;
}
function show(run) {
  const now = run.cases.find(it => it.number === run.case);
  $("case").textContent = now ? `${now.number} ${now.title}` : "";
  $("told").textContent = run.instruction;
  $("bar").max = run.cases.length;
  $("bar").value = run.cases.filter(it => it.verdict).length;
  $("count").textContent = `${$("bar").value} of ${$("bar").max} cases`;
  for (const what of ["retry", "skip"]) {
    $(what).disabled = !now || !run.by_hand;
    $(what).onclick = () => act(`${what}?case=${run.case}`);
  }
  $("cases").replaceChildren();
  for (const it of run.cases.filter(it => it.verdict).reverse()) {
    const row = add($("cases"), "li", `${it.number} ${it.title} `);
    row.className = it.verdict;
    add(row, "span", it.verdict.replace("_", " ")).className = "verdict";
    if (it.failure) add(row, "p", it.failure);
    if (it.verdict !== "passed" && run.by_hand)
      add(row, "button", "Retry").onclick = () => act(`retry?case=${it.number}`);
  }
}
let shown = "";
async function poll() {
  try {
    const answer = await call("progress", "GET"), text = await answer.text();
    if (!answer.ok) $("told").textContent = "Open the whole address that the command printed.";
    else if (text !== shown) show(JSON.parse(shown = text));
  } catch {
    shown = "";
    $("told").textContent = "The run is over, or cannot be reached. The terminal has the verdict.";
  }
  setTimeout(poll, 300);
}
poll();
"""
_PAGE: Final = f"""<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>openbell certify</title><style>{STYLE} #told {{ font-size: 24px; margin: 12px 0 }}</style>
<main><header class="left_out"><p class="product">openbell certify</p><h2 id="case"></h2>
<p id="told" role="status"></p><p><button id="retry">Start this case again</button>
<button id="skip">Skip this case</button> <progress id="bar"></progress> <span id="count"></span>
</p><p id="problem" role="alert"></p></header><h2>Finished</h2><ul id="cases" class="failures"></ul>
</main><script>{_SCRIPT}</script></html>"""
_POLICY: Final = (
    "default-src 'none'; connect-src 'self'; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'; frame-ancestors 'none'"
)


class Controls(Protocol):
    """A run, as the page sees it. `retry` and `skip` raise ValueError if they cannot be done."""

    def progress(self) -> dict[str, object]: ...

    def retry(self, number: int) -> None: ...

    def skip(self, number: int) -> None: ...


def add_page(app: FastAPI, run: Controls) -> None:
    @app.get("/")
    async def page() -> HTMLResponse:
        return HTMLResponse(_PAGE, headers={"Content-Security-Policy": _POLICY})

    @app.get("/progress")
    async def progress() -> dict[str, object]:
        return run.progress()

    @app.post("/retry", status_code=204)
    async def retry(case: int) -> None:
        try:
            run.retry(case)
        except ValueError as error:
            raise HTTPException(409, str(error)) from None

    @app.post("/skip", status_code=204)
    async def skip(case: int) -> None:
        try:
            run.skip(case)
        except ValueError as error:
            raise HTTPException(409, str(error)) from None
