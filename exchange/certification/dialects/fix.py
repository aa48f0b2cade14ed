"""INET FIX, and FLITE in its tag-value form. Tags go by number, as a FIX engineer reads them."""

import re
from collections.abc import Callable, Mapping
from typing import Final

from exchange.certification.dialects.base import Dialect, count, displayed, dollars, tidy
from exchange.certification.meaning import Kind, Meaning, Terms
from exchange.certification.results import FailedError, Message
from exchange.codes import fix
from exchange.core.terms import SECOND_NS, OrderType, Peg, TimeInForce
from exchange.decoding import Decoded
from protocols.fix.codes import END_OF_DAY
from protocols.fix.timestamps import parse_timestamp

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
_PASSWORD: Final = re.compile(rb"\x01554=([^\x01]*)")


class FixDialect(Dialect):
    asks_for_resends = True

    def __init__(self, flite: bool, now: Callable[[], int]) -> None:
        self._flite = flite
        self._now = now

    def read(self, decoded: Decoded, inbound: bool) -> Meaning:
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
        advice = "Nasdaq closes the connection on a faulty Logon, and does not say why."
        if (target := _tags(login.decoded).get(56, "")) != "INET":
            raise FailedError("TargetCompID (56) INET", target or "none", login, advice)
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
                terms |= _attributes(tags) | self._lifetime(tags) | _crosses(tags)
                return Meaning(Kind.ENTER, token=token, terms=tidy(terms))
            case "F":
                return Meaning(Kind.CANCEL, target=target, terms={"shares": 0})
            case "G" if self._flite and tags.get(18) == fix.FLITE_TRADE_NOW.decode():
                return Meaning(Kind.TRADE_NOW, target=target)
            case "G":
                return Meaning(Kind.CHANGE, token=token, target=target, terms=terms)
        return Meaning(Kind.OTHER)

    def _lifetime(self, tags: Tags) -> Terms:
        code = tags.get(59, "0")
        if self._flite:
            if isinstance(seconds := count(code), int) and seconds in fix.FLITE_TIMES_IN_FORCE:
                return {"time_in_force": fix.FLITE_TIMES_IN_FORCE[seconds]}
            return {"time_in_force": TimeInForce.TIMED, "lifetime_s": seconds}
        if cross := fix.CROSS_ONLY.get(code.encode()):
            return {"time_in_force": TimeInForce.IOC, "cross": cross}
        life = fix.TIMES_IN_FORCE.get(code.encode(), code)
        return {"time_in_force": life, "lifetime_s": 126 in tags and self._until(tags[126])}

    def _until(self, expire_time: str) -> int | str:
        try:
            return round((parse_timestamp(expire_time.encode()) - self._now()) / SECOND_NS)
        except ValueError:
            return expire_time


def _tags(decoded: Decoded) -> Tags:
    return {int(tag): decoded.fields[name] for name, tag in decoded.tags.items()}


def _whole(tags: Tags, tag: int) -> int:
    return max(number, 0) if isinstance(number := count(tags.get(tag, "")), int) else 0


def _attributes(tags: Tags) -> Terms:
    terms: Terms = {
        "symbol": tags.get(55),
        "minimum_quantity": count(tags.get(110, "")),
        "max_floor": count(tags.get(111, "")),
        "peg_offset": dollars(tags.get(211, "")),
        "route": tags.get(76),
        **displayed(tags.get(9140, "Y")),
    }
    if tags.get(40) == "1":
        terms["peg"] = Peg.MARKET
    if 9392 in tags:  # the order books there, and Price is the far end of its discretion
        terms |= {"price": dollars(tags[9392]), "discretion_price": dollars(tags.get(44, ""))}
    for code in tags.get(18, "").encode().split():
        if code == fix.MARKET_MAKER_PEG:
            terms["order_type"] = OrderType.MARKET_MAKER_PEG
        terms["peg"] = fix.PEGS.get(code, terms.get("peg"))
        terms["sweep"] = fix.SWEEPS.get(code, terms.get("sweep"))
        terms["trade_now"] = fix.TRADE_NOW.get(code, terms.get("trade_now"))
    return terms


def _crosses(tags: Tags) -> Terms:
    code = tags.get(9355, "").encode()
    if code in fix.FLITE_ORDER_TYPES:
        return {"order_type": fix.FLITE_ORDER_TYPES[code][0]}
    return {"cross": cross} if (cross := fix.FLITE_CROSSES.get(code)) else {}
