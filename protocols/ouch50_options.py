"""OUCH 5.0's appendage: a run of options, each a length, a tag and a value."""

from collections.abc import Mapping
from typing import Final

from protocols.layout import (
    Encoding,
    Field,
    Layout,
    LayoutError,
    Values,
    binary,
    optional,
    text,
)


def _read_signed(data: bytes) -> int:
    return int.from_bytes(data, signed=True)


def _write_signed(value: object, size: int) -> bytes:
    limit = 256**size // 2
    if isinstance(value, bool) or not isinstance(value, int) or not -limit <= value < limit:
        raise ValueError(f"{value!a} is not a whole number from {-limit} to {limit - 1}")
    return value.to_bytes(size, signed=True)


_SIGNED: Final = Encoding(_read_signed, _write_signed, "%{}b")
_PEGS: Final = {"L": "limit", "P": "market peg", "M": "midpoint peg", "R": "primary peg"}
_PRICE_TYPES: Final = {**_PEGS, "Q": "market maker peg", "m": "midpoint"}
_HANDLING: Final = {
    "I": "Imbalance Only",
    "B": "extended life and continuous book",
    "D": "direct listing with a capital raise",
    "O": "retail, type 1",
    "T": "retail, type 2",
    "Q": "retail price improvement",
    "R": "retail price improvement, not indicated",
}

OPTIONS: Final = {
    1: binary("secondary_ord_ref_num", 8),
    2: text("firm", 4),
    3: binary("min_qty", 4),
    4: text("customer_type"),
    5: binary("max_floor", 4),
    6: text("price_type", meanings=_PRICE_TYPES),
    7: Field("peg_offset", 4, _SIGNED, is_price=True),
    9: binary("discretion_price", 8, is_price=True),
    10: text("discretion_price_type", meanings=_PEGS),
    11: Field("discretion_peg_offset", 4, _SIGNED, is_price=True),
    12: text("post_only"),
    13: binary("random_reserves", 4),
    14: text("route", 4),
    15: binary("expire_time", 4),  # seconds to live
    16: text("trade_now"),
    17: text("handle_inst", meanings=_HANDLING),
    18: text("bbo_weight"),
    22: binary("display_quantity", 4),
    23: binary("display_price", 8, is_price=True),
    24: binary("group_id", 2),
    25: text("shares_located"),
    # Since 2025:
    26: text("locate_broker", 4),
    27: text("side"),
    28: binary("user_ref_idx", 1),
    29: text("aiq_strategy"),
    30: text("aiq_group_id", 2),
}

LENGTH: Final = binary("appendage_length", 2)
OPTIONAL_LENGTH: Final = optional(LENGTH)  # on the messages that gained an appendage in 2025


class Appended(Layout):
    """A message that ends with Appendage Length and any of the options with these tags.

    An option is one more named value, and `fields` has them too. They keep the order given.
    """

    def __init__(self, name: str, letter: str, tags: tuple[int, ...], *fields: Field) -> None:
        super().__init__(name, letter, *fields)
        self.tags = {OPTIONS[tag].name: tag for tag in sorted(tags)}
        self.fields.update({name: OPTIONS[tag] for name, tag in self.tags.items()})
        self._head = Layout(name, letter, *fields)
        self._start = self.sizes[-1]

    def check_size(self, data: bytes) -> None:
        self.elements(data)

    def raw(self, data: bytes, name: str) -> bytes:
        """Return the undecoded bytes of one of the fixed fields."""
        span = self.span(name)
        return data[span.start : span.stop]

    def elements(self, data: bytes) -> list[tuple[int, bytes]]:
        """Return each option's tag and raw value. Raises LayoutError unless the lengths add up."""
        at, found = self._start, []
        self._head.check_size(data[:at])
        stated, actual = int.from_bytes(data[at - LENGTH.size : at]), len(data) - at
        if actual >= 0 and stated != actual:
            raise LayoutError(f"{self.name}: Appendage Length is {stated}, but {actual} follow")
        while at < len(data):
            end = at + 1 + data[at]
            if not at + 1 < end <= len(data):
                raise LayoutError(f"{self.name}: the option at offset {at} has a wrong length")
            found.append((data[at + 1], data[at + 2 : end]))
            at = end
        return found

    def options(self, data: bytes) -> Values:
        values: Values = {}
        for tag, value in self.elements(data):
            if tag not in self.tags.values():
                raise LayoutError(f"{self.name} takes no option with tag {tag}")
            field = OPTIONS[tag]
            if field.name in values:
                raise self._error(field, "it is given twice")
            if len(value) != field.size:
                raise self._error(field, f"{len(value)} bytes, where {field.size} are expected")
            try:
                values[field.name] = field.encoding.read(value)
            except ValueError as error:
                raise self._error(field, str(error)) from None
        return values

    def decode(self, data: bytes) -> Values:
        return self._head.decode(data[: self._start]) | self.options(data)

    def encode(self, /, **values: object) -> bytes:
        """Write the message, working out Appendage Length.

        An optional Appendage Length is sent if named, or if needed.
        """
        options = self._write(
            {name: values.pop(name) for name in list(values) if name in self.tags}
        )
        if options or LENGTH.name in values or self.size == self._start:
            values[LENGTH.name] = len(options)
        return self._head.encode(**values) + options

    def appendage(self, options: Mapping[str, object]) -> bytes:
        """Write Appendage Length, then those of these options that the message takes, by rising
        tag.
        """
        written = self._write({name: options[name] for name in self.tags if name in options})
        return len(written).to_bytes(LENGTH.size) + written

    def _write(self, options: Mapping[str, object]) -> bytes:
        written = b""
        for name, value in options.items():
            field = self.fields[name]
            try:
                data = field.encoding.write(value, field.size)
            except ValueError as error:
                raise self._error(field, str(error)) from None
            written += bytes((1 + field.size, self.tags[name])) + data
        return written

    def _error(self, field: Field, problem: str) -> LayoutError:
        return LayoutError(f"{self.name}: option {field.name}: {problem}")
