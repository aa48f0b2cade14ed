"""The requests of OUCH 4.2, OUCH 5.0, RASH and QIX."""

from collections.abc import Mapping
from typing import Final

from exchange.certification.dialects.base import count, displayed, dollars, tidy
from exchange.certification.meaning import Kind, Meaning, Terms
from exchange.codes import common
from exchange.core.terms import Cross, OrderType, Peg, TimeInForce
from protocols import ouch42, ouch50, rash
from protocols.prices import format_price

Fields = Mapping[str, str]

_LIFETIMES: Final[Mapping[object, TimeInForce]] = {
    ouch42.IMMEDIATE_OR_CANCEL: TimeInForce.IOC,
    ouch42.MARKET_HOURS: TimeInForce.DAY,
    ouch42.SYSTEM_HOURS: TimeInForce.SYSTEM_HOURS,
}
_TEXT_LIFETIMES: Final[Mapping[object, TimeInForce]] = {
    **_LIFETIMES,
    rash.GOOD_TILL_CANCELED: TimeInForce.GTC,
    rash.GOOD_TILL_CANCELED_SYSTEM_HOURS: TimeInForce.GTC_SYSTEM_HOURS,
}
_OUCH50_LIFETIMES: Final = {
    "0": TimeInForce.DAY,
    "3": TimeInForce.IOC,
    "5": TimeInForce.SYSTEM_HOURS,
    "6": TimeInForce.TIMED,
}
_CROSS_TYPES: Final[Mapping[str, Terms]] = {
    "O": {"cross": Cross.OPENING},
    "C": {"cross": Cross.CLOSING},
    "H": {"cross": Cross.HALT},
    "S": {"order_type": OrderType.SUPPLEMENTAL},
    "E": {"order_type": OrderType.MIDPOINT_EXTENDED_LIFE},
}
_MARKET_PRICES: Final = frozenset(map(format_price, ouch50.MARKET_PRICES))


def read_ouch42(name: str, fields: Fields) -> Meaning:
    token, terms = fields.get("order_token", ""), _size_and_price(fields, "shares")
    if name == "Enter Order":
        terms |= {
            "symbol": fields["stock"],
            "minimum_quantity": count(fields["minimum_quantity"]),
            **_lifetime(fields, _LIFETIMES),
            **displayed(fields["display"]),
        }
        return _entry(token, terms, fields)
    if name == "Replace Order":
        new, old = fields["replacement_order_token"], fields["existing_order_token"]
        return Meaning(Kind.CHANGE, token=new, target=old, terms=terms)
    return _about(name, token, terms)


def read_ouch50(name: str, fields: Fields) -> Meaning:
    """The UserRefNum is the token; the ClOrdID is only a label."""
    channel = fields.get("user_ref_idx", "0")
    suffix = "" if channel == "0" else f" on channel {channel}"
    token, terms = fields.get("user_ref_num", "") + suffix, _size_and_price(fields, "quantity")
    if name == "Enter Order":
        terms |= {
            "time_in_force": _OUCH50_LIFETIMES.get(code := fields["time_in_force"], code),
            "lifetime_s": count(fields.get("expire_time", "")),
            "peg_offset": dollars(fields.get("peg_offset", "")),
            "trade_now": fields.get("trade_now") == "Y",
            **_attributes(fields),
            **_ouch50_type(fields),
        }
        return _entry(token, terms, fields)
    if name == "Replace Order":
        old = fields["orig_user_ref_num"] + suffix
        return Meaning(Kind.CHANGE, token=token, target=old, terms=terms)
    return _about(name, token, terms)


def read_text(name: str, fields: Fields) -> Meaning:
    token, terms = fields.get("token", ""), _size_and_price(fields, "shares")
    if name.startswith("Enter Order"):
        terms |= {
            "peg_offset": dollars(fields["peg_difference_sign"] + fields["peg_difference"]),
            "trade_now": fields.get("trade_now") == "B",
            **_attributes(fields),
            **_lifetime(fields, _TEXT_LIFETIMES),
            **displayed(fields["display"]),
        }
        return _entry(token, terms | _peg(fields["peg_type"]), fields)
    if name == "Quote":
        sides = {side: _quote_side(fields, side) for side in ("bid", "offer")}
        return Meaning(Kind.QUOTE, token=token, terms={"symbol": fields["symbol"], **sides})
    return _about(name, token, terms)


def _size_and_price(fields: Fields, size: str) -> Terms:
    terms: Terms = {"shares": count(fields.get(size, ""))}
    if "side" in fields:
        terms["side"] = common.SIDES.get(fields["side"].encode(), fields["side"])
    if "price" in fields:
        terms["price"] = dollars(fields["price"])
    return terms


def _about(name: str, target: str, terms: Terms) -> Meaning:
    kinds = {"Cancel Order": Kind.CANCEL, "Modify Order": Kind.CHANGE, "Trade Now": Kind.TRADE_NOW}
    return Meaning(kinds.get(name, Kind.OTHER), target=target, terms=terms)


def _entry(token: str, terms: Terms, fields: Fields) -> Meaning:
    sweep = fields.get("intermarket_sweep") or fields.get("iso", "N")
    terms["sweep"] = common.SWEEPS.get(sweep.encode(), sweep)
    if terms["price"] in _MARKET_PRICES:
        terms |= {"price": "", "peg": terms["peg"] or Peg.MARKET}
    terms |= _CROSS_TYPES.get(fields.get("cross_type", ""), {})
    return Meaning(Kind.ENTER, token=token, terms=tidy(terms))


def _lifetime(fields: Fields, codes: Mapping[object, TimeInForce]) -> Terms:
    if (code := count(fields["time_in_force"])) in codes:
        return {"time_in_force": codes[code]}
    return {"time_in_force": TimeInForce.TIMED, "lifetime_s": code}


def _attributes(fields: Fields) -> Terms:
    return {
        "symbol": fields["symbol"],
        "minimum_quantity": count(fields.get("min_qty", "")),
        "max_floor": count(fields.get("max_floor", "")),
        "discretion_price": dollars(fields.get("discretion_price", "")),
        "route": fields.get("route", ""),
    }


def _peg(code: str) -> Terms:
    if code == "Q":
        return {"order_type": OrderType.MARKET_MAKER_PEG}
    return {"peg": peg} if (peg := common.PEGS.get(code.encode())) else {}


def _ouch50_type(fields: Fields) -> Terms:
    terms = displayed(fields["display"]) | _peg(fields.get("price_type", "").upper())
    if fields.get("post_only") == "P":
        pegged = terms.get("peg") is Peg.MIDPOINT
        terms["order_type"] = OrderType.MIDPOINT_PEG_POST_ONLY if pegged else OrderType.POST_ONLY
    if fields.get("handle_inst") == "I":
        terms["order_type"] = OrderType.IMBALANCE_ONLY
    return {"peg": None} | terms


def _quote_side(fields: Fields, side: str) -> Terms | None:
    if not fields[f"{side}_side"]:
        return None
    shares = count(fields[f"{side}_shares"])
    return {"shares": shares, "price": dollars(fields[f"{side}_price"]) if shares else None}
