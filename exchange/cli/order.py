"""`openbell order` sends one order over a real protocol and prints the replies."""

import asyncio
import secrets
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from time import time_ns
from typing import TYPE_CHECKING, Final

from exchange import clients
from exchange.cli.api import SYMBOL_HINT, ControlApi, escaped
from exchange.cli.order_at_market import at_market, lacks_price
from exchange.cli.order_flags import add_order_arguments, order_from
from exchange.cli.order_reports import describe
from exchange.cli.output import say
from exchange.cli.target import START_HINT, add_target_arguments, locate, read_settings
from exchange.clients import Client, ClientError, NotEncodableError, Order, Report, ReportKind
from exchange.core.terms import Peg, TimeInForce
from exchange.inputs.text import InputError
from exchange.timekeeping import eastern

if TYPE_CHECKING:
    from exchange.settings import PortSettings, Settings

REJECTED: Final = 1
_USERNAME: Final = "MANUAL"
_NIGHT_HINT: Final = "; a night port also refuses logins outside the Night Session"
_ANSWER_TIMEOUT_S: Final = 5
_MAX_WAIT_S: Final = 86_400
# An order's first replies are written together, so this is ample for the rest of them.
_LINGER_S: Final = 0.1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--via", metavar="PORT", help="a protocol or a port's name (default: the first port)"
    )
    parser.add_argument(
        "--wait", type=_seconds, default=0, metavar="SECONDS", help="stay and print later replies"
    )
    add_order_arguments(parser)
    add_target_arguments(parser, "order-entry")
    parser.add_argument("--username", help=f"default: that of the settings, or {_USERNAME}")
    parser.add_argument("--password", help="default: that of the settings")


def run(arguments: Namespace) -> int:
    settings = read_settings(arguments)
    port = _choose_port(settings, arguments.via)
    try:
        return asyncio.run(_trade(arguments, port, locate(arguments, settings, port.port)))
    except NotEncodableError as error:
        raise InputError(f"nothing was sent: {error}") from None
    except ClientError as error:
        if isinstance(error.__cause__, ConnectionRefusedError):
            raise InputError(f"{error}; {START_HINT}") from None
        # FIX gives no reason for a refused Logon.
        raise InputError(
            f"{error}{_NIGHT_HINT * (port.night and port.protocol == 'fix')}"
        ) from None


def _seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or float(text) > _MAX_WAIT_S:
        raise ArgumentTypeError(f"must be a number of seconds from 0 to {_MAX_WAIT_S}")
    return float(text)


def _choose_port(settings: "Settings", via: str | None) -> "PortSettings":
    from exchange.inputs.problems import suggest

    entry_ports = [port for port in settings.ports if port.takes_orders]
    if not entry_ports:
        raise InputError("the settings have no port that takes orders")
    if via is None:
        return entry_ports[0]
    ports = {port.protocol: port for port in reversed(entry_ports)}
    ports |= {port.name.lower(): port for port in entry_ports}
    if via.lower() not in ports:
        raise InputError(f'--via: no port "{via}"; {suggest(via, sorted(ports))}')
    return ports[via.lower()]


async def _trade(arguments: Namespace, port: "PortSettings", target: tuple[str, int]) -> int:
    token = secrets.token_hex(7).upper()
    async with await _connect(arguments, port, target) as client:
        order = _priced(order_from(arguments), arguments, port)
        await client.enter(token, order)
        say(f"sent on {port.name} with token {token}")
        if (first := await _next(client, token, port, _ANSWER_TIMEOUT_S)) is None:
            raise InputError(f"no answer in {_ANSWER_TIMEOUT_S} s; the exchange's log may say why")
        if first.kind is ReportKind.REJECTED:
            _explain_reject(arguments, token, order)
            return REJECTED
        leaves = 0 if first.dead else first.shares or 0
        await _watch(client, token, port, leaves, max(arguments.wait, _LINGER_S))
    return 0


def _priced(order: Order, arguments: Namespace, port: "PortSettings") -> Order:
    if not lacks_price(order):
        return order
    if order.cross:
        say("at the market: a market order for the cross")
        return replace(order, peg=Peg.MARKET, time_in_force=TimeInForce.IOC)
    if order.time_in_force != TimeInForce.IOC and {"time_in_force", "lifetime_s"} & {
        *vars(arguments)
    }:
        return order  # an order that is to rest needs a price, as the exchange will say
    api, path = _control(arguments), f"/api/symbols/{escaped(order.symbol)}"
    symbol, book = api.call("GET", path), api.call("GET", f"{path}/book")
    order, how = at_market(order, port.protocol, symbol, book)
    say(how)
    return order


def _explain_reject(arguments: Namespace, token: str, order: Order) -> None:
    """Print the rule behind a reject. No protocol carries it, so the control API is asked."""
    why = "The exchange's log says why."
    if order.price is None and order.peg is None:
        why += " Give a price: only a plain IOC order is sent at the market."
    with suppress(InputError):
        api = _control(arguments)
        if orders := api.call("GET", f"/api/orders?token={token}")["orders"]:
            step = api.call("GET", f"/api/orders/{orders[0]['order_id']}")["history"][0]
            why = f"Rule {step['rule']}: {step['why']}"
    say(why)
    if not _may_be_listed(arguments):
        say(f"{arguments.symbol} is not listed; {SYMBOL_HINT}")


def _may_be_listed(arguments: Namespace) -> bool:
    try:
        _control(arguments).call("GET", f"/api/symbols/{escaped(arguments.symbol)}")
    except InputError as error:
        return not str(error).startswith("no symbol ")
    return True


def _control(arguments: Namespace) -> ControlApi:
    """Return the control API of the settings, as this command's --port is an order-entry port."""
    return ControlApi(Namespace(**vars(arguments) | {"port": None}))


async def _connect(arguments: Namespace, port: "PortSettings", target: tuple[str, int]) -> Client:
    password = arguments.password or (port.password.get_secret_value() if port.password else "")
    # FIX says when an order ends, not how long it lasts, and exchange time is not ours.
    needs_clock = port.protocol == "fix" and "lifetime_s" in arguments
    now = _exchange_time(arguments) if needs_clock else time_ns()
    return await clients.connect(
        port.protocol,
        *target,
        arguments.username or port.username or _USERNAME,
        password,
        sequence=0,
        version=port.version,
        comp_id=port.comp_id,
        now=lambda: now,
    )


def _exchange_time(arguments: Namespace) -> int:
    clock = _control(arguments).call("GET", "/api/clock")
    return eastern.from_datetime(datetime.fromisoformat(clock["time"]))


async def _watch(
    client: Client, token: str, port: "PortSettings", leaves: int, wait_s: float
) -> None:
    """Print the order's reports until the time is up or the order is finished."""
    loop = asyncio.get_running_loop()
    deadline_s = loop.time() + wait_s
    while leaves > 0 and (report := await _next(client, token, port, deadline_s - loop.time())):
        if report.kind in (ReportKind.EXECUTED, ReportKind.CANCELED):
            leaves -= leaves if report.shares is None else report.shares
    if leaves > 0 and port.cancel_on_disconnect:
        say(f"leaving, which cancels the {leaves} open shares: the port cancels on disconnect")


async def _next(
    client: Client, token: str, port: "PortSettings", timeout_s: float
) -> Report | None:
    """Print this order's next report, if one comes in time. The account may have other orders."""
    try:
        async with asyncio.timeout(timeout_s):
            while (report := await client.receive()).token != token:
                pass
    except TimeoutError:
        return None
    say(describe(report, port.protocol))
    return report
