"""`openbell certify` tests a client of the user's through numbered cases."""

import asyncio
import os
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Final

from exchange.cli.output import print_table, say
from exchange.inputs.text import InputError

if TYPE_CHECKING:
    from exchange.certification.results import Outcome
    from exchange.certification.run import Plan, Run
    from exchange.settings import Settings

FAILED: Final = 1
_HTTP_PORT: Final = 9400
# For the whole run and for one step. A person at the terminal needs longer than a program.
_WITH_RUN_S: Final = (600, 10)
_WITHOUT_RUN_S: Final = (3600, 120)
_WATCH_S: Final = 55


def add_arguments(parser: ArgumentParser) -> None:
    add, seconds, port = parser.add_argument, _number(float, 0.1, 86_400), _number(int, 0, 65_535)
    protocols = "ouch42, ouch50, rash, fix, flite, flite-fix or qix"
    add("--protocol", required=True, metavar="P", help=protocols)
    add("--protocol-version", default="", metavar="V", help="as a port's `version` setting")
    free = "0 picks a free one (default: 0 with --run, else"
    add("--port", type=port, metavar="N", help=f"for orders; {free} the protocol's usual)")
    add("--http-port", type=port, metavar="N", help=f"for instructions; {free} {_HTTP_PORT})")
    add("--report", type=Path, metavar="DIR", help="write HTML, JSON and JUnit XML reports here")
    add("--run", dest="command", metavar="COMMAND", help="start the client with this shell command")
    for flag, what, at in (("--timeout", "the whole run", 0), ("--step-timeout", "one step", 1)):
        default = f"(default: {_WITH_RUN_S[at]} with --run, else {_WITHOUT_RUN_S[at]})"
        add(flag, type=seconds, metavar="S", help=f"seconds allowed for {what} {default}")
    for flag, what in (("--only", "run only these"), ("--skip", "leave these out")):
        text = f"{what}: numbers and groups, as in 204,fills"
        add(flag, action="append", default=[], metavar="CASES", help=text)
    also = "opt in to these as well, or to all"
    add("--also", action="append", default=[], metavar="CASES", help=also)
    add("--host", metavar="ADDRESS", help="listen here; beyond loopback, instructions need a token")
    add("--config", type=Path, metavar="FILE", help="take symbols, login and date from this file")
    add("--rulebook", metavar="YEAR", help="the edition of the rules (default: 2019)")
    add("--no-reset", action="store_true", help="after a failed case, carry on in the same session")
    add(
        "--watch",
        action="store_true",
        help="give no instructions; watch the client until --timeout",
    )
    add("--list", action="store_true", help="print the cases and stop")


def run(arguments: Namespace) -> int:
    from exchange.certification import reports
    from exchange.certification.cases import cases_for
    from exchange.certification.reports.terminal import Terminal
    from exchange.certification.run import Run
    from exchange.certification.watch import SITUATIONS, Watch
    from exchange.cli.logs import configure_logging
    from exchange.settings.models import LogSettings

    plan = _plan(arguments)
    if arguments.list:
        cases = SITUATIONS if plan.watch else cases_for(plan.settings)
        cases = [case for case in cases if case.number in plan.chosen]
        print_table((case.number, case.group, case.title) for case in cases)
        return 0
    configure_logging(LogSettings(level="error"))
    if arguments.report:
        reports.prepare(arguments.report)
    terminal = Terminal(say, len(plan.chosen))
    outcome = asyncio.run(_play((Watch if plan.watch else Run)(plan, terminal)))
    if arguments.report:
        reports.write(arguments.report, outcome)
    terminal.summarize(outcome)
    if arguments.report:
        say(f"The report is {arguments.report / reports.PAGE}")
    return 0 if outcome.passed else FAILED


async def _play(run: "Run") -> "Outcome":
    """Runs the certification. A signal stops the client, and the reports are still written."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP") if os.name == "posix" else ():
        number, why = signal.Signals[name], f"it was interrupted by {name}"
        asyncio.get_running_loop().add_signal_handler(number, run.stop, why)
    return await run.play()


def _plan(arguments: Namespace) -> "Plan":
    from exchange.certification.cases import cannot_run, choose
    from exchange.certification.run import Plan
    from exchange.certification.watch import SITUATIONS
    from exchange.settings.ports import PROTOCOLS

    if (command := arguments.command) is not None and not command.strip():
        raise InputError("--run: the command is empty")
    protocol = _choice("--protocol", arguments.protocol, tuple(PROTOCOLS))
    about, version = PROTOCOLS[protocol], arguments.protocol_version
    if version and not about.versions:
        raise InputError(f"--protocol-version: {protocol} has only one; leave it out")
    version = version and _choice("--protocol-version", version, about.versions)
    settings = _settings(arguments, protocol, version)
    timeouts = _WITH_RUN_S if command else _WITHOUT_RUN_S
    if arguments.watch and (arguments.only or arguments.skip or arguments.also):
        raise InputError("--watch plays no cases; leave out --only, --skip and --also")
    chosen = choose(settings, arguments.only, arguments.skip, arguments.also)
    for why in cannot_run(settings, [*arguments.only, *arguments.also]):
        print(f"warning: {why}", file=sys.stderr)
    http_port = 0 if command else _HTTP_PORT
    return Plan(
        settings,
        {each.number for each in SITUATIONS} if arguments.watch else chosen,
        timeout_s=arguments.timeout or (_WATCH_S if arguments.watch else timeouts[0]),
        step_timeout_s=arguments.step_timeout or timeouts[1],
        http_port=http_port if arguments.http_port is None else arguments.http_port,
        command=command or "",
        resets=not arguments.no_reset,
        watch=arguments.watch,
    )


def _settings(arguments: Namespace, protocol: str, version: str) -> "Settings":
    from exchange.certification.settings import strict_settings
    from exchange.settings.loading import load_settings
    from exchange.settings.ports import PROTOCOLS

    host, rulebook, firm = arguments.host, arguments.rulebook, None
    port = 0 if arguments.command else PROTOCOLS[protocol].default_port
    if arguments.config is not None:
        firm = load_settings(arguments.config, os.environ, host, rulebook)
        port = next((each.port for each in firm.ports if each.protocol == protocol), port)
    settings = strict_settings(
        protocol,
        port if arguments.port is None else arguments.port,
        version,
        host=host,
        rulebook=rulebook,
        firm=firm,
        watch=arguments.watch,
    )
    if host and not firm:  # the control API's token and allowed hosts apply
        own = {name: it for name, it in os.environ.items() if name.startswith("OPENBELL_CONTROL_")}
        return settings.model_copy(update={"control": load_settings(None, own).control})
    return settings


def _choice(flag: str, word: str, choices: tuple[str, ...]) -> str:
    from exchange.inputs.values import read_choice

    try:
        return read_choice(word, choices)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _number(kind: Callable[[str], float], least: float, most: int) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := kind(text)) <= most:
            raise ArgumentTypeError(f"must be from {least} to {most}")
        return value

    return number
