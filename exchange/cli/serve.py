"""`openbell serve` runs the exchange."""

import asyncio
import gc
import logging
import os
import signal
from argparse import ArgumentError, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Final

from exchange.cli.output import address, print_table
from exchange.cli.target import add_config_argument
from exchange.core.rulebook import EDITIONS
from exchange.inputs.text import InputError
from exchange.timekeeping import eastern

if TYPE_CHECKING:
    from exchange.server import Exchange
    from exchange.settings import Settings

# Orders and events live long and make few cycles, so frequent collections would find nothing.
_GC_THRESHOLDS: Final = (100_000, 50, 100)
_SYMBOLS_SHOWN: Final = 10


def add_arguments(parser: ArgumentParser) -> None:
    add_config_argument(parser)
    parser.add_argument("--host", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument(
        "--data", metavar="DIR", help="keep all state in this folder, and carry on from it"
    )
    parser.add_argument("--rulebook", choices=list(EDITIONS), help="the edition of the rules")
    parser.set_defaults(added_symbols=[])
    with suppress(ArgumentError):  # `replay` has a --symbols of its own
        parser.add_argument(
            "--symbols",
            dest="added_symbols",
            type=_priced_symbols,
            action="extend",
            metavar="SYMBOL=PRICE,...",
            help="list these too, each with a calm market about its price",
        )


def _priced_symbols(text: str) -> list[tuple[str, str]]:
    parts = [each.partition("=") for each in text.split(",")]
    if not all(symbol.strip() and price.strip() for symbol, _, price in parts):
        raise ArgumentTypeError("give each symbol a price, as in AAPL=205.70,TSLA=240")
    return [(symbol.strip().upper(), price.strip()) for symbol, _, price in parts]


def run(arguments: Namespace) -> int:
    return serve(lambda: prepare(arguments))


def serve(read_settings: Callable[[], "Settings"]) -> int:
    # Until the loop takes over, SIGTERM acts as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        settings = read_settings()
        with asyncio.Runner(loop_factory=_loop_factory()) as runner:
            runner.run(_serve(settings))
    except KeyboardInterrupt:
        pass
    return 0


def prepare(arguments: Namespace) -> "Settings":
    import structlog

    from exchange.cli.logs import configure_logging
    from exchange.settings.environment import unused
    from exchange.settings.loading import load_settings

    symbols = dict(arguments.added_symbols)
    settings = load_settings(
        arguments.config, os.environ, arguments.host, arguments.rulebook, symbols
    )
    if arguments.data is not None:
        settings = _with_data(settings, arguments.data)
    configure_logging(settings.log)
    for name, meant in unused(settings, os.environ).items():
        hint = {"did_you_mean": meant} if meant else {}
        structlog.get_logger().warning("ignored: not a setting", variable=name, **hint)
    return settings


def _with_data(settings: "Settings", folder: str) -> "Settings":
    if not (folder.strip() and folder.isprintable()):
        raise InputError("--data: must be a folder's path")
    data = settings.data.model_copy(update={"folder": folder})
    return settings.model_copy(update={"data": data})


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop]:
    try:
        import uvloop
    except ImportError:
        return asyncio.new_event_loop
    return uvloop.new_event_loop


async def _serve(settings: "Settings") -> None:
    from exchange.server import Exchange

    stop = asyncio.Event()
    if os.name == "posix":
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with Exchange(settings) as exchange:
        gc.freeze()
        gc.set_threshold(*_GC_THRESHOLDS)
        _announce(exchange)
        await stop.wait()
        logging.getLogger("uvicorn.error").addFilter(_without_cancellation)


def _without_cancellation(record: logging.LogRecord) -> bool:
    """Logs a request that the stop cut short, such as a long clock jump, with no traceback."""
    if record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError):
        record.msg, record.args = "a control request was cut short: the exchange is stopping", ()
        record.exc_info, record.levelno, record.levelname = None, logging.WARNING, "WARNING"
    return True


def _announce(exchange: "Exchange") -> None:
    settings = exchange.settings
    rows = [
        (
            port.name,
            port.protocol,
            address(settings.host, exchange.ports[port.name]),
            f"login {port.username}" if port.username else "any login",
        )
        for port in settings.ports
    ]
    control = address(settings.host, exchange.control_port or 0)
    print_table([*rows, ("control", "http", control, f"http://{control}/")])
    if exchange.control_token and settings.control.token is None:
        print(f"The control API needs this token: OPENBELL_CONTROL_TOKEN={exchange.control_token}")
    if (store := exchange.store) is not None:
        carried = "It is new" if store.time is None else "Trading carries on from it"
        print(f"The data is in {store.path}. {carried}.")
    symbols = [each.symbol for each in settings.symbols]
    if len(symbols) > _SYMBOLS_SHOWN:
        symbols = [f"{len(symbols):,} symbols"]
    print(
        f"openbell is trading {', '.join(symbols)} under rulebook {settings.rulebook}.", flush=True
    )
    state = exchange.sequencer.engine.state
    if state.day is not None:
        opens = f"{eastern.to_datetime(state.day.open):%Y-%m-%d %H:%M}"
        hint = f' `openbell clock --to "{opens}"` jumps to the open.'
        if exchange.sequencer.now >= state.day.open:
            hint = ""
        night = settings.night_session.session(settings.ports)
        if night and exchange.sequencer.now < (start := night.start(state.day)):
            begins = f"{eastern.to_datetime(start):%Y-%m-%d %H:%M}"
            hint = f' `openbell clock --to "{begins}"` jumps to the Night Session.'
        print(f"The phase is {state.phase.replace('_', ' ')}.{hint}", flush=True)
