"""Explains coded values whose meanings are not in their message layout."""

from collections.abc import Mapping
from typing import Final

from protocols import ouch42, ouch50, rash
from protocols.layout import Field

_SIDES: Final = {"B": "buy", "S": "sell", "T": "sell short", "E": "sell short exempt"}
_SWEEPS: Final = {"Y": "ISO", "y": "Trade-at ISO", "N": "not an ISO"}
_PEGS: Final = {"N": "no peg", "R": "primary", "P": "market", "M": "midpoint", "Q": "market maker"}
_ORDERS: Final[Mapping[str, Mapping[str, str]]] = {
    **dict.fromkeys(("side", "bid_side", "offer_side"), _SIDES),
    **dict.fromkeys(("intermarket_sweep", "iso"), _SWEEPS),
    **dict.fromkeys(("peg_type", "discretion_peg_type"), _PEGS),
    "capacity": {"A": "agency", "P": "principal", "R": "riskless principal", "O": "other"},
    "customer_type": {"R": "retail", "N": "not retail"},
    "order_state": {"L": "live", "D": "dead"},
    "bbo_weight": {
        "0": "within 0.2% of the NBBO",
        "1": "0.2% to 1% from the NBBO",
        "2": "1% to 2% from the NBBO",
        "3": "over 2% from the NBBO",
        "S": "sets the QBBO and joins the NBBO",
        "N": "improves the NBBO",
    },
    "cross_type": {
        "N": "continuous market",
        "O": "opening",
        "C": "closing",
        "H": "halt or IPO",
        "S": "Supplemental",
        "R": "retail",
        "E": "extended life",
        "A": "Extended Trading Close",
    },
    "display": {
        "Y": "Price to Comply",
        "A": "Price to Display, attributable",
        "N": "Non-Displayed",
        "n": "Non-Displayed, Midpoint Trade Now",
        "M": "midpoint peg",
        "m": "midpoint peg, Midpoint Trade Now",
        "P": "Post-Only",
        "L": "Post-Only, attributable",
        "W": "Midpoint Peg Post-Only",
        "I": "Imbalance Only",
        "Z": "displayed at a conforming price",
    },
}
_LIFETIMES: Final = {
    str(ouch42.IMMEDIATE_OR_CANCEL): "immediate or cancel",
    str(ouch42.MARKET_HOURS): "Market Hours",
    str(ouch42.SYSTEM_HOURS): "System Hours",
}
_CODES: Final[Mapping[str, Mapping[str, Mapping[str, str]]]] = {
    "ouch42": {
        **_ORDERS,
        "price": {str(ouch42.MARKET_PRICE): "market"},
        "time_in_force": _LIFETIMES
        | {str(ouch42.EXTENDED_TRADING_CLOSE): "Extended Trading Close"},
    },
    "ouch50": {
        **_ORDERS,
        "price": dict.fromkeys(map(str, ouch50.MARKET_PRICES), "market"),
        "display": {**_ORDERS["display"], "Y": "visible", "N": "hidden", "A": "attributable"},
    },
    "rash": {
        **_ORDERS,
        "time_in_force": {
            **_LIFETIMES,
            str(rash.GOOD_TILL_CANCELED): "good till canceled, Market Hours",
            str(rash.GOOD_TILL_CANCELED_SYSTEM_HOURS): "good till canceled, System Hours",
        },
    },
    "itch": {
        "side": _SIDES,
        "market_category": {
            "Q": "Nasdaq Global Select Market",
            "G": "Nasdaq Global Market",
            "S": "Nasdaq Capital Market",
            "N": "NYSE",
            "A": "NYSE American",
            "P": "NYSE Arca",
            "Z": "BATS Z",
            "V": "IEX",
        },
        "authenticity": {"P": "live", "T": "test"},
        "halt_action": {"H": "halted", "T": "resumed"},
        "release_qualifier": {"A": "anticipated", "C": "canceled or postponed"},
        "interest_flag": {"B": "buy", "S": "sell", "A": "both sides", "N": "none"},
        "market_maker_mode": {
            "N": "normal",
            "P": "passive",
            "S": "syndicate",
            "R": "pre-syndicate",
            "L": "penalty",
        },
        "participant_state": {
            "A": "active",
            "E": "excused",
            "W": "withdrawn",
            "S": "suspended",
            "D": "deleted",
        },
    },
}


def meaning(protocol: str, field: Field, value: object) -> str:
    family = "rash" if protocol == "qix" else protocol
    if isinstance(value, int) and field.name == "timestamp":
        return _time_of_day(value, 3 if family == "rash" else 9)
    if isinstance(value, int) and field.name == "release_time":
        return _time_of_day(value, 0)
    return (field.meanings or _CODES[family].get(field.name, {})).get(str(value), "")


def _time_of_day(ticks: int, decimals: int) -> str:
    seconds, fraction = divmod(ticks, 10**decimals)
    if seconds >= 86_400:
        return "not a time of day"
    whole = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    return f"{whole}.{fraction:0{decimals}d}" if decimals else whole
