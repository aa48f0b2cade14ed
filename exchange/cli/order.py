"""`openbell order` sends one order over a real protocol and prints the replies."""

import asyncio
import secrets
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import datetime
from time import time_ns
from typing import TYPE_CHECKING, Final

from exchange import clients
from exchange.cli.api import ControlApi
from exchange.cli.order_flags import add_order_arguments, order_from
from exchange.cli.order_reports import describe
from exchange.cli.output import say
from exchange.cli.target import START_HINT, add_target_arguments, locate, read_settings
from exchange.clients import Client, ClientError, NotEncodableError, Report, ReportKind
from exchange.inputs.text import InputError
from exchange.timekeeping import eastern

if TYPE_CHECKING:
    from exchange.settings import PortSettings, Settings

REJECTED: Final = 1
_USERNAME: Final = "MANUAL"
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
        refused = isinstance(error.__cause__, ConnectionRefusedError)
        raise InputError(f"{error}; {START_HINT}" if refused else str(error)) from None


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
    order, token = order_from(arguments), secrets.token_hex(7).upper()
    async with await _connect(arguments, port, target) as client:
        await client.enter(token, order)
        say(f"sent on {port.name} with token {token}")
        if (first := await _next(client, token, port, _ANSWER_TIMEOUT_S)) is None:
            raise InputError(f"no answer in {_ANSWER_TIMEOUT_S} s; the exchange's log may say why")
        if first.kind is ReportKind.REJECTED:
            return REJECTED
        leaves = 0 if first.dead else first.shares or 0
        await _watch(client, token, port, leaves, max(arguments.wait, _LINGER_S))
    return 0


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
    clock = ControlApi(Namespace(**vars(arguments) | {"port": None})).call("GET", "/api/clock")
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
