"""Reads the requests of OUCH 4.2, OUCH 5.0, RASH and QIX, with the gateways' own `read_terms`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Final

from exchange.certification.dialects.base import count, dollars, named, tidy
from exchange.certification.meaning import Kind, Meaning, Terms
from exchange.codes import common
from exchange.codes import ouch42 as ouch42_codes
from exchange.codes import ouch50 as ouch50_codes
from exchange.codes import rash as rash_codes
from exchange.core import terms as core
from exchange.core.rulebook import Edition
from exchange.decoding import Decoded
from protocols import ouch42, ouch50, qix, rash
from protocols.layout import Layout, LayoutError, Messages, Values
from protocols.prices import format_price

Fields = Mapping[str, str]
_ReadTerms = Callable[[Layout, Values, Edition], core.Terms]

_MARKET_PRICES: Final = frozenset(map(format_price, ouch50.MARKET_PRICES))
_FIRM_REQUESTS: Final = {
    ouch50.MASS_CANCEL.name: "mass_cancel",
    ouch50.DISABLE.name: "disable",
    ouch50.ENABLE.name: "enable",
}


def read_ouch42(decoded: Decoded, _version: str, edition: Edition) -> Meaning:
    name, fields = decoded.name, decoded.fields
    token, terms = fields.get("order_token", ""), _size_and_price(fields, "shares")
    if name == "Enter Order":
        terms["symbol"] = fields["stock"]
        return _entry(token, terms, decoded, ouch42.INBOUND, _ouch42_terms, edition)
    if name == "Replace Order":
        new, old = fields["replacement_order_token"], fields["existing_order_token"]
        return Meaning(Kind.CHANGE, token=new, target=old, terms=terms)
    return _about(name, token, terms)


def read_ouch50(decoded: Decoded, _version: str, edition: Edition) -> Meaning:
    """Reads an OUCH 5.0 request. Its token is the UserRefNum; the ClOrdID is only a label."""
    name, fields = decoded.name, decoded.fields
    channel = fields.get("user_ref_idx", "0")
    suffix = "" if channel == "0" else f" on channel {channel}"
    token, terms = fields.get("user_ref_num", "") + suffix, _size_and_price(fields, "quantity")
    if name == "Enter Order":
        terms["symbol"] = fields["symbol"]
        entry = _entry(token, terms, decoded, ouch50.INBOUND, _ouch50_terms, edition)
        return replace(entry, label=fields["cl_ord_id"])
    if name == "Replace Order":
        old = fields["orig_user_ref_num"] + suffix
        return Meaning(Kind.CHANGE, token=token, target=old, terms=terms)
    if name in _FIRM_REQUESTS:
        terms = {name: fields.get(name) for name in ("firm", "symbol", "side", "group_id")}
        return Meaning(
            Kind.FIRM_REQUEST, token=token, terms=terms | {"action": _FIRM_REQUESTS[name]}
        )
    return _about(name, token, terms)


def read_rash(decoded: Decoded, version: str, edition: Edition) -> Meaning:
    return _read_text(decoded, rash.VERSIONS[version].inbound, edition)


def read_qix(decoded: Decoded, _version: str, edition: Edition) -> Meaning:
    return _read_text(decoded, qix.INBOUND, edition)


def _read_text(decoded: Decoded, messages: Messages, edition: Edition) -> Meaning:
    name, fields = decoded.name, decoded.fields
    token, terms = fields.get("token", ""), _size_and_price(fields, "shares")
    if name.startswith("Enter Order"):
        terms["symbol"] = fields["symbol"]
        return _entry(token, terms, decoded, messages, rash_codes.read_terms, edition)
    if name == "Quote":
        sides = {side: _quote_side(fields, side) for side in ("bid", "offer")}
        return Meaning(Kind.QUOTE, token=token, terms={"symbol": fields["symbol"], **sides})
    return _about(name, token, terms)


def _entry(
    token: str,
    order: Terms,
    decoded: Decoded,
    messages: Messages,
    read_terms: _ReadTerms,
    edition: Edition,
) -> Meaning:
    # A Soup line begins with its type and ends with a line feed; a packet begins with its length.
    message = decoded.raw[1:-1] if decoded.raw.startswith(b"U") else decoded.raw[3:]
    try:
        order |= named(read_terms(*messages.decode(message), edition))
    except (common.OrderRejectError, LayoutError) as error:
        return Meaning(Kind.ENTER, token=token, reject_reason=str(error))
    if order["price"] in _MARKET_PRICES:
        order |= {"price": "", "peg": order["peg"] or core.Peg.MARKET}
    return Meaning(Kind.ENTER, token=token, terms=tidy(order))


def _ouch42_terms(_layout: Layout, values: Values, edition: Edition) -> core.Terms:
    return ouch42_codes.read_terms(
        values["time_in_force"],
        values["display"].encode(),
        values["intermarket_sweep"].encode(),
        values["minimum_quantity"],
        values["cross_type"].encode(),
        edition,
    )._replace(retail=ouch42_codes.is_retail(values.get("customer_type", "").encode()))


def _ouch50_terms(_layout: Layout, values: Values, edition: Edition) -> core.Terms:
    """Reads the terms. One option asks for both kinds of Trade Now, so it counts as one term."""
    terms = ouch50_codes.read_terms(values, port_self_match=False, edition=edition)
    return terms._replace(midpoint_trade_now=None) if terms.trade_now else terms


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


def _quote_side(fields: Fields, side: str) -> Terms | None:
    if not fields[f"{side}_side"]:
        return None
    shares = count(fields[f"{side}_shares"])
    return {"shares": shares, "price": dollars(fields[f"{side}_price"]) if shares else None}
