"""Describes received and expected messages in words that are the same on every protocol."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Final, NamedTuple

from pydantic import BeforeValidator, Field

from exchange.clients.base import Report, ReportKind
from exchange.clients.terms import read_price
from exchange.codes.common import LIQUIDITY_CODES
from exchange.inputs.values import one_of
from exchange.scenarios.fields import Count, OrderName, Price, Word, show_price
from exchange.scenarios.one_line import Flags, OneLineModel, flags_for
from exchange.scenarios.protocols import GROUPS

REFUSED: Final = "refused"  # received, it means that the protocol had no way to say it
REDUCED: Final = "reduced"
RESTATED: Final[str] = ReportKind.RESTATED
DISCONNECTED: Final = "disconnected"  # by the exchange
ABOUT_NO_ORDER: Final[tuple[str, ...]] = (ReportKind.SYSTEM_EVENT, DISCONNECTED)

# What may be expected, and the kinds received that meet it.
_KINDS: Final[dict[str, tuple[str, ...]]] = {
    **{kind: (kind,) for kind in (*ReportKind, DISCONNECTED)},
    REFUSED: (REFUSED, ReportKind.REJECTED, ReportKind.CANCEL_REJECTED),
    REDUCED: (ReportKind.CANCELED, ReportKind.REPLACED),
}
_ROLES: Final = ("added", "removed")
_ROLE_BY_FLAG: Final = {
    flag.decode(): role
    for liquidity, flag in LIQUIDITY_CODES.items()
    for role in _ROLES
    if liquidity.startswith(role)
}


class Received(NamedTuple):
    port: str
    kind: str
    order: str | None = None
    shares: int | None = None
    price: int | None = None
    liquidity: str | None = None
    code: str | None = None
    remark: str = ""

    def __str__(self) -> str:
        words = (
            self.order,
            self.kind,
            None if self.shares is None else str(self.shares),
            self.price and f"{'price=' * (self.shares is None)}{show_price(self.price)}",
            self.liquidity,
            self.code and f"code={self.code}",
            self.remark and f"({self.remark})",
        )
        return " ".join(str(word) for word in words if word)


def translate(port: str, report: Report) -> Iterator[Received]:
    """Turns a client's report into messages. OUCH's dead accept becomes an accept and a cancel."""
    price = None if report.price is None else read_price(report.price, "price")
    role = _ROLE_BY_FLAG.get(report.code or "") if report.kind is ReportKind.EXECUTED else None
    yield Received(port, report.kind, report.token, report.shares, price, role, report.code)
    if report.dead:
        remark = "by Order State D"
        yield Received(port, ReportKind.CANCELED, report.token, report.shares, remark=remark)


def _by_protocol(value: object) -> object:
    return {"any": value} if isinstance(value, str) else value


_Codes = Annotated[dict[Annotated[str, one_of(GROUPS)], Word], BeforeValidator(_by_protocol)]


class Message(OneLineModel):
    """A message that a step expects. Only the values that are written are compared."""

    form = "[NAME] KIND [SHARES] [PRICE] ..., as in A executed 100 11.02"
    slots = ("order", "kind", "shares", "price")
    first_is_optional = True
    flags: ClassVar[Flags] = flags_for("liquidity", _ROLES)

    order: OrderName | None = None
    kind: Annotated[str, one_of(_KINDS)]
    shares: Count | None = None
    price: Price | None = None
    liquidity: Annotated[str, one_of(_ROLES)] | None = None
    code: _Codes = Field(default_factory=dict)
    port: Word | None = None

    @classmethod
    def read_words(cls, words: list[str]) -> dict[str, Any]:
        """Also reads codes: `code.rash=E` is for one protocol or family, and `code=E` for any."""
        values = super().read_words(words)
        keys = [key for key in values if key.partition(".")[0] == "code"]
        codes = {key.partition(".")[2] or "any": values.pop(key) for key in keys}
        return values | {"code": codes} if codes else values

    def __str__(self) -> str:
        return super().__str__().replace("code.any=", "code=")

    def matches(self, got: Received, protocol: str) -> bool:
        if got.kind not in _KINDS[self.kind]:
            return False
        if self.kind == REFUSED and got.kind == ReportKind.CANCEL_REJECTED:
            got = got._replace(order=self.order)  # it names the order that was to be replaced
        groups = (group for group in self.code if protocol in GROUPS[group])
        narrowest = min(groups, key=lambda group: len(GROUPS[group]), default="")
        pairs = (
            (self.order, got.order),
            (self.shares, got.shares),
            (self.price, got.price),
            (self.liquidity, got.liquidity),
            (self.code.get(narrowest), got.code),
        )
        return all(wanted in (None, actual) for wanted, actual in pairs)
