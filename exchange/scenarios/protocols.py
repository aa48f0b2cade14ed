"""Names the protocols and families that a scenario can run on, and logs in to their ports."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Final, NamedTuple

from pydantic import AfterValidator, Field

from exchange.clients import Client, connect
from exchange.inputs.values import one_of
from exchange.scenarios.fields import listed
from exchange.settings import PortSettings
from exchange.settings.ports import FIXED_PROTOCOLS, MANAGED_PROTOCOLS, PROTOCOLS, SOUP_PROTOCOLS


class Login(NamedTuple):
    """Holds what a scenario needs to log in to one port, or to log in again."""

    arguments: tuple[str, int, str, str]  # host, TCP port, username and password
    port: PortSettings
    now: Callable[[], int]  # exchange time
    previous: Any  # the port's last client, if any; the new one resumes it and misses no message
    new_day: bool  # a trading day has ended since it logged in, so numbers start over

    @property
    def sequence(self) -> int:
        """Return the number of the first message to ask for, which only a Soup login does."""
        resumes = self.previous and not self.new_day and self.port.protocol in SOUP_PROTOCOLS
        return int(self.previous.next_sequence) if resumes else 1


async def log_in(login: Login) -> Client:
    port = login.port
    return await connect(
        port.protocol,
        *login.arguments,
        sequence=login.sequence,
        reset=login.new_day,
        version=port.version,
        comp_id=port.comp_id,
        now=login.now,
        resume=login.previous,
    )


GROUPS: Final = {
    "any": tuple(PROTOCOLS),
    "fixed": FIXED_PROTOCOLS,
    # These lack the reserve, pegs, discretion and Trade Now attribute that came with OUCH 5.0.
    "fixed_2019": tuple(name for name in FIXED_PROTOCOLS if name != "ouch50"),
    "managed": MANAGED_PROTOCOLS,
    **{name: (name,) for name in PROTOCOLS},
}


def expand(names: Iterable[str]) -> tuple[str, ...]:
    """Replace each family's name with its protocols, and keep any other word."""
    return tuple(dict.fromkeys(each for name in names for each in GROUPS.get(name, (name,))))


Protocols = Annotated[
    tuple[Annotated[str, one_of(GROUPS)], ...],
    Field(min_length=1),
    listed(),
    AfterValidator(expand),
]
