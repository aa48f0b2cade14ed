"""Refuses the settings that the chosen edition of the rules does not have."""

from collections.abc import Iterable, Iterator

from exchange.core.policy import FIXED
from exchange.core.rulebook import EDITIONS, Edition
from exchange.core.terms import SelfMatch, SelfMatchLevel
from exchange.inputs.problems import KeyedError
from exchange.settings.ports import PROTOCOLS, PortSettings
from exchange.settings.symbols import SymbolSettings


def check_edition(
    rulebook: str, ports: Iterable[PortSettings], symbols: Iterable[SymbolSettings]
) -> None:
    """Raise KeyedError for the first setting that needs another edition, and name that edition."""
    for index, port in enumerate(ports):
        for key, feature in _lacking(EDITIONS[rulebook], port):
            others = (it for it in EDITIONS if (key, feature) not in _lacking(EDITIONS[it], port))
            other = "2019" if "2019" in (names := list(others)) else names[-1]
            why = f'rulebook "{rulebook}" has no {feature}; remove it, or use "{other}"'
            raise KeyedError(("ports", index, key), why)
    for index, symbol in enumerate(symbols):
        if symbol.tick_pilot_group and not EDITIONS[rulebook].tick_pilot:
            why = f'rulebook "{rulebook}" has no Tick Size Pilot; remove it, or use "2019"'
            raise KeyedError(("symbols", index, "tick_pilot_group"), why)


def _lacking(edition: Edition, port: PortSettings) -> Iterator[tuple[str, str]]:
    """Yield each of a port's keys that asks for what an edition lacks, with that feature's name."""
    if port.protocol == "qix" and not edition.qix:
        yield "protocol", "QIX"
    if port.trade_now and PROTOCOLS[port.protocol].rulebook_name in FIXED:
        if not edition.one_trade_now:
            yield "trade_now", f"Trade Now by port on {port.protocol}"
    elif port.trade_now and not edition.trade_now:
        yield "trade_now", "Trade Now"
    if port.midpoint_trade_now and not edition.trade_now:
        yield "midpoint_trade_now", "Trade Now"
    if port.adjust_for_corporate_actions and not edition.good_till_canceled:
        yield "adjust_for_corporate_actions", "good-till-canceled orders to adjust"
    if port.self_match is SelfMatch.USE_REMOVER and not edition.self_match_levels:
        yield "self_match", "Use Remover strategy"
    if port.self_match_level is not SelfMatchLevel.FIRM and not edition.self_match_levels:
        yield "self_match_level", "self-match prevention across MPIDs"
