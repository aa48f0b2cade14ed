"""The protocols that a scenario can run on, and their families. A new one is a row in `LOG_IN`."""

from collections.abc import Awaitable, Callable, Iterable
from typing import Annotated, Any, Final, NamedTuple

from pydantic import AfterValidator, Field

from exchange.clients import (
    Client,
    FixClient,
    FliteClient,
    FliteFixClient,
    Ouch50Client,
    OuchClient,
    QixClient,
    RashClient,
)
from exchange.core.policy import FIXED, MANAGED
from exchange.inputs.values import one_of
from exchange.scenarios.fields import listed
from exchange.settings import PortSettings
from exchange.settings.ports import PROTOCOLS


class Login(NamedTuple):
    arguments: tuple[str, int, str, str]  # host, TCP port, username and password
    port: PortSettings
    now: Callable[[], int]  # exchange time
    previous: Any  # the port's last client, if any, to go on from so that no message is missed
    new_day: bool  # a trading day has ended since it logged in, so numbers start over

    @property
    def sequence(self) -> int:
        return int(self.previous.next_sequence) if self.previous and not self.new_day else 1


LOG_IN: Final[dict[str, Callable[[Login], Awaitable[Client]]]] = {
    "ouch42": lambda login: OuchClient.connect(*login.arguments, sequence=login.sequence),
    "ouch50": lambda login: Ouch50Client.connect(
        *login.arguments, sequence=login.sequence, resume=login.previous
    ),
    "rash": lambda login: RashClient.connect(
        *login.arguments, sequence=login.sequence, version=login.port.version
    ),
    "fix": lambda login: FixClient.connect(
        *login.arguments,
        reset=login.new_day,
        comp_id=login.port.comp_id,
        now=login.now,
        resume=login.previous,
    ),
    "flite-fix": lambda login: FliteFixClient.connect(
        *login.arguments, reset=login.new_day, comp_id=login.port.comp_id, resume=login.previous
    ),
    "flite": lambda login: FliteClient.connect(*login.arguments, sequence=login.sequence),
    "qix": lambda login: QixClient.connect(*login.arguments, sequence=login.sequence),
}

_FIXED: Final = tuple(name for name in LOG_IN if PROTOCOLS[name].rulebook_name in FIXED)
GROUPS: Final = {
    "any": tuple(LOG_IN),
    "fixed": _FIXED,
    # Without the reserve, pegs, discretion and Trade Now attribute that came with OUCH 5.0.
    "fixed_2019": tuple(name for name in _FIXED if name != "ouch50"),
    "managed": tuple(name for name in LOG_IN if PROTOCOLS[name].rulebook_name in MANAGED),
    **{name: (name,) for name in LOG_IN},
}


def expand(names: Iterable[str]) -> tuple[str, ...]:
    """With each family written out. Any other word is kept."""
    return tuple(dict.fromkeys(each for name in names for each in GROUPS.get(name, (name,))))


Protocols = Annotated[
    tuple[Annotated[str, one_of(GROUPS)], ...],
    Field(min_length=1),
    listed(),
    AfterValidator(expand),
]
