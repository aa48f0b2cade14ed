"""Guesses the protocol, direction and framing of some bytes.

A reading is chosen only if no other explains the bytes as well.
"""

from dataclasses import dataclass, replace
from typing import Final

from exchange.decoding.captures.readings import Reading, Wrapping, readings
from exchange.decoding.decoded import UNKNOWN, Decoded
from exchange.decoding.soup import FROM_CLIENT, FROM_SERVER

_SOUP_PACKETS: Final = frozenset({*FROM_CLIENT.values(), *FROM_SERVER.values()})
_SOUP: Final = (Wrapping.SOUP_BINARY, Wrapping.SOUP_TEXT)


@dataclass(frozen=True, slots=True)
class Guess:
    reading: Reading
    found: list[Decoded]
    protocols: tuple[str, ...] = ()  # all that read it alike; none for Soup's own packets
    is_refusal: bool = False
    is_ambiguous: bool = False

    @property
    def is_clean(self) -> bool:
        return not any(each.error for each in self.found)

    @property
    def has_fields(self) -> bool:
        return any(each.fields or not each.error for each in self.found)


def refusal(why: str) -> Guess:
    return Guess(Reading(), [Decoded(UNKNOWN, error=why)], is_refusal=True)


class Guesser:
    """Chooses the best reading.

    If bytes fit several protocols, or none, the protocol of the earlier input decides.
    """

    def __init__(self, protocol: str, inbound: bool | None) -> None:
        self.protocol = self.latest = protocol
        self.inbound = inbound

    def guess(self, data: bytes, is_text: bool = False) -> Guess:
        tried = [
            Guess(reading, reading.read(data, is_text))
            for reading in readings(data, is_text, self.protocol, self.inbound)
        ]
        if not any(each.has_fields for each in tried):
            return self._explain(len(data), tried)
        most = max(map(_merit, tried))
        best = [each for each in tried if _merit(each) == most]
        return self._choose([each for each in best if self._is_latest(each)] or best)

    def accept(self, guess: Guess) -> None:
        if len(guess.protocols) == 1:
            self.latest = guess.protocols[0]

    def _is_latest(self, guess: Guess) -> bool:
        return guess.reading.protocol == self.latest

    def _choose(self, best: list[Guess]) -> Guess:
        first = best[0]
        protocols = tuple(dict.fromkeys(each.reading.protocol for each in best))
        if any(_summary(each) != _summary(first) for each in best):
            flag = "--protocol" if len(protocols) > 1 else "--direction"
            ways = " or ".join(dict.fromkeys(map(_describe, best)))
            return replace(refusal(f"it could be {ways}; say which with {flag}"), is_ambiguous=True)
        if len({each.reading.inbound for each in best}) > 1:
            first = replace(first, reading=first.reading._replace(inbound=None))
        names = {each.name for each in first.found} - {UNKNOWN}
        only_soup = first.reading.wrapping in _SOUP and names <= _SOUP_PACKETS
        return replace(first, protocols=() if only_soup and not self.protocol else protocols)

    def _explain(self, size: int, tried: list[Guess]) -> Guess:
        """Say why no reading works, if the reason does not depend on a guess."""
        known = [each for each in tried if self._is_latest(each)]
        named = [each for each in known if each.found and each.found[0].name != UNKNOWN]
        framed = [each for each in known or tried if each.reading.wrapping in _SOUP]
        if not known and any(_summary(each) != _summary(framed[0]) for each in framed):
            framed = []
        if likely := named or framed or (known if self.protocol else []):
            errors = dict.fromkeys(each.found[0].error for each in likely if each.found)
            if len(errors) == 1:
                return self._choose(likely[:1])
            return refusal(", or ".join(errors) or "it holds no message")
        hint = "" if self.protocol else "; give --protocol to learn what is wrong"
        return refusal(f"{size} bytes that fit no message{hint}")


def _merit(guess: Guess) -> tuple[bool, int]:
    """Score a guess by the bytes that it explains. A message with a bad field counts for half."""
    sizes = (len(each.raw) * (bool(each.fields) if each.error else 2) for each in guess.found)
    return guess.is_clean and guess.has_fields, sum(sizes) + guess.has_fields


def _summary(guess: Guess) -> list[tuple[str, dict[str, str], str]]:
    return [(each.name, each.fields, each.error) for each in guess.found]


def _describe(guess: Guess) -> str:
    names = [each.name for each in guess.found if each.name not in _SOUP_PACKETS]
    return f"{guess.reading.protocol} {(names or [guess.found[0].name])[0]}"
