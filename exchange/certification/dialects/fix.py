"""Reads INET FIX, and FLITE in its tag-value form.

Tags go by number, as a FIX engineer reads them.
"""

import re
from collections.abc import Callable, Mapping
from typing import Final

from exchange.certification.dialects.base import Dialect, count, dollars, named, tidy
from exchange.certification.meaning import Kind, Meaning, Terms
from exchange.certification.results import FailedError, Message
from exchange.codes import fix, flite_fix
from exchange.codes.common import OrderRejectError
from exchange.core.rulebook import Edition
from exchange.core.terms import SECOND_NS, Peg
from exchange.decoding import Decoded
from protocols.fix import SessionRejectError
from protocols.fix.codes import END_OF_DAY

Tags = Mapping[int, str]

_KINDS: Final = {
    "0": Kind.HEARTBEAT,
    "1": Kind.TEST_REQUEST,
    "2": Kind.RESEND_REQUEST,
    "3": Kind.COMPLAINT,
    "4": Kind.SEQUENCE_RESET,
    "5": Kind.LOGOUT,
    "A": Kind.LOGIN,
    "j": Kind.COMPLAINT,
}
_PURGES: Final = {"1": "mass_cancel", "2": "disable", "3": "enable"}
_PASSWORD: Final = re.compile(rb"\x01554=([^\x01]*)")


class FixDialect(Dialect):
    asks_for_resends = True

    def __init__(self, flite: bool, now: Callable[[], int], comp_id: str, edition: Edition) -> None:
        self._edition = edition
        self._comp_id = comp_id
        self._flite = flite
        self._now = now

    def read(self, decoded: Decoded, inbound: bool, version: str) -> Meaning:
        tags = _tags(decoded)
        kind = _KINDS.get(tags.get(35, ""), Kind.REPORT)
        if kind is Kind.REPORT and inbound:
            return self._request(tags)
        if kind is Kind.SEQUENCE_RESET and tags.get(123) == "Y":
            kind = Kind.GAP_FILL
        if kind is Kind.LOGOUT and not inbound and tags.get(58, END_OF_DAY) != END_OF_DAY:
            kind = Kind.COMPLAINT
        text = tags.get(58 if kind is Kind.COMPLAINT else 112, "")
        return Meaning(kind, _whole(tags, 34), text)

    def password(self, first_bytes: bytes) -> bytes:
        return found[1] if (found := _PASSWORD.search(first_bytes)) else b""

    def heartbeat_s(self, login: Message) -> int:
        return _whole(_tags(login.decoded), 108)

    def silence_limit_s(self, heartbeat_s: int) -> int:
        return 2 * heartbeat_s + 2

    def check_login(self, login: Message) -> None:
        advice = "Nasdaq closes the connection on an invalid Logon, and does not say why."
        if (target := _tags(login.decoded).get(56, "")) != self._comp_id:
            raise FailedError(f"TargetCompID (56) {self._comp_id}", target or "none", login, advice)
        method = _tags(login.decoded).get(98, "none")
        if method == "none" or (method != "0" and not self._flite):  # FLITE ignores its value
            raise FailedError("EncryptMethod (98) 0", method, login, advice)
        if not self.heartbeat_s(login):
            advice = "Without heartbeats, neither side can tell that the link is dead."
            raise FailedError("a HeartBtInt (108) above 0", "a Logon without one", login, advice)

    def check_resumed(self, login: Message, handled: int, written: int) -> None:
        if _tags(login.decoded).get(141) == "Y":
            raise FailedError("a Logon that carries on", "ResetSeqNumFlag (141) Y", login)

    def _request(self, tags: Tags) -> Meaning:
        token, target = tags.get(11, ""), tags.get(41, "")
        side = tags.get(54, "")
        terms: Terms = {
            "side": fix.SIDES.get(side.encode(), side),
            "shares": count(tags.get(38, "")),
        }
        if 44 in tags:
            terms["price"] = dollars(tags[44])
        match tags.get(35):
            case "D":
                return self._entry(token, terms, tags)
            case "F":
                terms = {"shares": 0, "side": terms["side"], "symbol": tags.get(55)}
                return Meaning(Kind.CANCEL, target=target, terms=terms)
            case "G" if self._flite and tags.get(18) == flite_fix.TRADE_NOW.decode():
                return Meaning(Kind.TRADE_NOW, target=target)
            case "G":
                return Meaning(Kind.CHANGE, token=token, target=target, terms=terms)
            case "PQ":
                terms = {"action": _PURGES.get(tags.get(22202, "")), "side": side}
                terms |= {"firm": tags.get(109), "symbol": tags.get(55)}
                return Meaning(Kind.FIRM_REQUEST, token=token, terms=terms)
        return Meaning(Kind.OTHER)

    def _entry(self, token: str, order: Terms, tags: Tags) -> Meaning:
        fields = {b"%d" % tag: value.encode() for tag, value in tags.items()}
        if (required := 9140 if self._flite else 40) not in tags:
            return Meaning(Kind.ENTER, token=token, reject_reason=f"tag {required} is missing")
        try:
            terms = (flite_fix if self._flite else fix).read_terms(fields, self._edition)
        except (OrderRejectError, SessionRejectError) as error:
            return Meaning(Kind.ENTER, token=token, reject_reason=str(error))
        if terms.expire_time:
            lifetime_s = round((terms.expire_time - self._now()) / SECOND_NS)
            terms = terms._replace(lifetime_s=lifetime_s, expire_time=0)
        order |= {"symbol": tags.get(55), **named(terms)}
        if self._flite and tags.get(40) == "1":
            order["peg"] = Peg.MARKET
        if not self._flite and fix.has_discretion(fields):
            # The order books at DisplayPrice, and Price is the far end of its discretion.
            order["discretion_price"] = order.get("price")
            order["price"] = dollars(tags.get(9392, ""))
        return Meaning(Kind.ENTER, token=token, terms=tidy(order))


def _tags(decoded: Decoded) -> Tags:
    return {int(tag): decoded.fields[name] for name, tag in decoded.tags.items()}


def _whole(tags: Tags, tag: int) -> int:
    return max(number, 0) if isinstance(number := count(tags.get(tag, "")), int) else 0
