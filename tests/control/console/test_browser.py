"""The main paths, in headless Chromium. A script error or a foreign request fails a test."""

import os
import re
from contextlib import AsyncExitStack

import pytest
import pytest_asyncio

from exchange.clients import FixClient, Order, OuchClient, RashClient
from exchange.core.quotes import AwayQuote
from exchange.server import Exchange
from exchange.settings import Settings
from tests.support.judges import require_module, require_program

playwright = require_module("playwright.async_api")
expect = playwright.expect
pytestmark = pytest.mark.asyncio(loop_scope="module")

CLIENTS = {"ouch42": OuchClient, "rash": RashClient, "fix": FixClient}
MARKUP = "<img src=x onerror=alert(1)>"


def settings(**control):
    return Settings(
        ports=[{"name": name, "protocol": name, "port": 0} for name in CLIENTS],
        symbols=[{"symbol": each, "previous_close": "11.00"} for each in ("ZVZZT", "ZWZZT")],
        clock={"start": "2019-09-03 10:00:00", "speed": 0},
        control={"port": 0} | control,
    )


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    flags = ["--disable-gpu", "--disable-background-networking"]
    program, is_root = require_program("chromium"), os.name == "posix" and os.geteuid() == 0
    expect.set_options(timeout=20_000)
    async with playwright.async_playwright() as driver:
        launch = driver.chromium.launch
        async with await launch(
            executable_path=program, args=flags, chromium_sandbox=not is_root
        ) as it:
            yield it


class Desk:
    def __init__(self, page, stack):
        self.page, self.stack = page, stack
        self.urls, self.faults = [], []
        page.on("request", lambda request: self.urls.append(request.url))
        page.on("pageerror", self.note)
        page.on("console", lambda line: "Failed to load" in line.text or self.note(line.text))

    def note(self, fault):
        self.faults.append(fault)

    async def start(self, **control):
        self.running = await self.stack.enter_async_context(AsyncExitStack())
        self.exchange = await self.running.enter_async_context(Exchange(settings(**control)))
        self.url = f"http://127.0.0.1:{self.exchange.control_port}/"

    async def open(self):
        await self.page.goto(self.url)
        await self.reads("#link", "Live")

    async def client(self, port, name, password=""):
        joining = CLIENTS[port].connect("127.0.0.1", self.exchange.ports[port], name, password)
        return await self.running.enter_async_context(await joining)

    async def reads(self, selector, text):
        await expect(self.page.locator(selector)).to_contain_text(text)

    async def row(self, panel, holding, cells):
        await expect(self.page.locator(f"{panel} tr", has_text=holding).locator("td")).to_have_text(
            cells
        )

    async def press(self, name):
        await self.page.get_by_role("button", name=name, exact=True).click()

    async def submit(self, form, **fields):
        for name, value in fields.items():
            await self.page.fill(f"{form} [name={name}]", value)
        await self.page.keyboard.press("Enter")


@pytest_asyncio.fixture(loop_scope="module")
async def desk(browser):
    async with AsyncExitStack() as stack:
        desk = Desk(await browser.new_page(viewport={"width": 1440, "height": 900}), stack)
        await desk.start()
        yield desk
        await desk.page.close()
    assert desk.faults == []
    assert all(url.startswith(desk.url) for url in desk.urls)


async def test_the_book_a_trade_positions_and_an_orders_history(desk):
    desk.exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_700, 110_300, 700, 900))
    maker, taker = await desk.client("rash", "MAKER"), await desk.client("ouch42", "TAKER")
    await maker.enter("BERG", Order("buy", 1500, "ZVZZT", "10.99", max_floor=300))
    await desk.open()
    await desk.row("#depth", "1,200", ["10.99", "300", "1,200", "1,500", ""])
    await desk.row("#depth", "900", ["11.03", "", "", "", "900"])
    await desk.reads("#depth .nbbo", "10.99 \u00d7 11.03 spread 0.04")

    await taker.enter("HIT", Order("sell", 100, "ZVZZT", "10.99"))
    await desk.row("#trades", "10.99", ["10:00:00.000", "10.99", "100", "●"])
    await desk.reads("#chart title", "O 10.99 H 10.99 L 10.99 C 10.99 100 shares")
    # It is marked at the away bid of 10.97, and has a rebate of 0.13.
    await desk.row("#accounts", "MAKER", ["MAKER", "rash", "● online", "1", "+100", "-1.87", ""])

    await desk.page.click("#depth [data-value='10.99']")
    await desk.row("#detail", "hidden", ["200", "1,200", "MAKER", "BERG", "hidden"])
    await desk.page.click("#detail tbody tr")
    await expect(desk.page.locator("#detail .step b")).to_contain_text(["Accepted", "Executed"])
    await desk.reads("#detail .step >> nth=0", "4702(a)")
    await desk.press("Break")
    await desk.row("#accounts", "TAKER", ["TAKER", "ouch42", "● online", "", "0", "0.00", ""])
    await expect(desk.page.locator("#trades .broken")).to_have_count(1)

    await desk.page.fill("#fill-shares", "50")
    await desk.press("Fill")
    await desk.reads("#detail", "150 filled, 1,350 open")
    await taker.enter("AGAIN", Order("sell", 100, "ZVZZT", "10.99"))
    await desk.reads("#detail", "250 filled, 1,250 open")
    await desk.press("Cancel")
    await desk.reads("#orders", "No open orders.")
    await desk.press("Latest")
    await desk.reads("#orders tr:has-text('BERG')", "canceled")


async def test_the_log_masks_passwords_filters_and_hides_heartbeats(desk):
    one, two = await desk.client("ouch42", "ONE", "hunter2"), await desk.client("fix", "TWO")
    await one.enter("A", Order("buy", 100, "ZVZZT", "10.90"))
    await two.enter("B", Order("sell", 200, "ZWZZT", "11.10"))
    await desk.open()
    await desk.reads(".message:has-text('Enter Order')", "buy 100 ZVZZT at 10.90 A")
    await desk.reads(".message:has-text('New Order Single')", "sell 200 ZWZZT at 11.1")
    await desk.reads(".message:has-text('Execution Report')", "new: sell 200")
    await desk.page.click(".message:has-text('Login Request')")
    await desk.reads("#detail", "password********")
    content = await desk.page.content()
    assert not any(it in content for it in ("hunter2", b"hunter2".hex(" ")))

    await desk.page.select_option("#account-filter", label="ONE on ouch42")
    await expect(desk.page.locator(".message", has_text="TWO")).to_have_count(0)
    await desk.page.check("#heartbeats")
    await desk.reads("#messages", "Server Heartbeat")
    await desk.page.uncheck("#heartbeats")
    await expect(desk.page.locator("#messages")).not_to_contain_text("Heartbeat")

    await desk.page.click(".message:has-text('Enter Order')")
    await desk.press("Order history")
    await desk.reads("#detail", "Buy ZVZZT at 10.90")


async def test_a_clients_markup_stays_text(desk):
    fix, ouch = await desk.client("fix", "EVIL"), await desk.client("ouch42", "<B>&\"'")
    await fix.enter(MARKUP, Order("buy", 100, "ZVZZT", "10.90"))
    await ouch.cancel("<script>")
    await desk.open()
    await desk.reads("#accounts", "<B>&\"'")
    await desk.reads("#warnings", "<script>")
    await desk.reads("#messages", MARKUP)
    await desk.page.click("#orders tbody tr")
    await desk.reads("#detail", MARKUP)
    await desk.page.click("#depth [data-value='10.90']")
    await desk.reads("#detail-title", "Bids at 10.90")
    await desk.reads("#detail", MARKUP)
    await desk.page.click("#accounts tr:has-text('ouch42')")
    await desk.reads("#detail-title", "Positions of <B>&\"'")
    await desk.submit("#find-form", order="<i>none</i>")
    await desk.reads("#notice", "<i>none</i>")
    assert await desk.page.locator("main img, body script, body i, #accounts b").count() == 0


async def test_the_controls_drive_the_exchange_and_show_its_refusals(desk):
    await desk.open()
    await desk.submit("#symbol-form", symbol="zwzzt")
    await desk.reads("#quote", "Previous close")
    await expect(desk.page).to_have_url(f"{desk.url}#symbol=ZWZZT")
    await desk.submit("#quote-form", bid="10.98", ask="eleven")
    await desk.reads("#notice.problem", "eleven")
    await desk.submit("#quote-form", ask="11.01")
    await desk.reads("#depth .nbbo", "10.98 \u00d7 11.01")
    assert desk.exchange.sequencer.engine.books["ZWZZT"].national_best(1) == 109_800
    await desk.press("Release")
    await desk.press("Busy")
    await expect(desk.page.locator("#activity [aria-pressed=true]")).to_have_text("Busy")

    await desk.press("Clock")
    await desk.press("10 s")
    await desk.reads("#clock", "10:00:10")
    await expect(desk.page.locator("#chart title")).not_to_have_count(0)
    await desk.submit("#jump-form", to="09:00:00")
    await desk.reads("#notice.problem", "cannot go backwards")

    await desk.press("Halts")
    await desk.page.select_option("#halt-form select", "T12")
    await desk.press("Halt")
    await desk.reads("#quote", "Halted T12")
    await desk.press("Resume")
    await expect(desk.page.locator("#quote")).not_to_contain_text("Halted")

    await desk.press("Faults")
    await desk.submit("#fault-form", account="BOT", delay_ms="250")
    await desk.reads("#faults", "account BOT, delay_ms 250, until removed")
    assert [it.fault.delay_ms for it in desk.exchange.faults.active.values()] == [250]
    await desk.press("Remove")
    await desk.reads("#faults", "No fault is in force.")


async def test_it_says_when_the_exchange_is_gone_and_asks_the_next_one_for_its_token(desk):
    await desk.client("ouch42", "BOT")
    await desk.open()
    await desk.reads("#messages", "Login Accepted")
    await desk.running.aclose()
    await expect(desk.page.locator("#gone")).to_be_visible()

    await desk.start(port=desk.exchange.control_port, token="s3cret")
    await desk.submit("#login", token="guess")
    await desk.reads("#login-problem", "not this exchange's token")
    await desk.submit("#login", token="s3cret")
    await desk.reads("#accounts", "No client has logged in.")
    await expect(desk.page.locator(".message")).to_have_count(0)
    await expect(desk.page.locator("#gone")).to_be_hidden()
    assert not any("s3cret" in url for url in [*desk.urls, desk.page.url])


async def test_on_a_phone_nothing_overflows_and_a_reset_clears_it(desk):
    await desk.page.set_viewport_size({"width": 390, "height": 800})
    await (await desk.client("ouch42", "BOT")).enter("A", Order("buy", 100, "ZVZZT", "10.90"))
    await desk.open()
    await desk.reads("#order-count", "1 open")
    assert await desk.page.evaluate("document.documentElement.scrollWidth") <= 390
    desk.page.on("dialog", lambda dialog: dialog.accept())
    await desk.press("Clock")
    await desk.press("Reset")
    await desk.reads("#order-count", "0 open")
    await expect(desk.page.locator(".message")).to_have_count(0)


async def test_the_ticket_an_imbalance_a_search_and_a_profit_curve_on_a_laptop(desk):
    await desk.page.set_viewport_size({"width": 1280, "height": 640})
    client = await desk.client("ouch42", "BOT")
    await desk.open()
    await desk.press("Halts")
    await desk.press("Halt")
    await desk.reads("#quote", "Halted")
    for token in "FIRSTBID", "NEXTBID":
        await client.enter(token, Order("buy", 100, "ZVZZT", "11.00"))
    await desk.submit("#resume-form", quoting_s="60")
    await desk.press("Order")
    await desk.submit("#ticket-form", shares="500", price="11.00")
    await desk.reads("#notice", "is open")
    await desk.page.select_option("#ticket-form [name=side]", "sell")
    await desk.submit("#ticket-form", shares="100")
    await desk.reads("#detail", re.compile("sell", re.IGNORECASE))
    desk.exchange.advance_clock(10**10)
    await desk.reads("#imbalance", "100 paired600 to buy")
    await desk.submit("#find-form", order="tbi")
    await expect(desk.page.locator("#detail tbody tr")).to_have_count(2)
    desk.exchange.advance_clock(10**11)
    await desk.page.click("#accounts tbody tr")
    await desk.reads("#detail .curve", "-0.10")
    await expect(desk.page.locator("#imbalance")).to_be_empty()
    for panel in await desk.page.locator("section").all():
        await expect(panel).to_be_in_viewport(ratio=1)
