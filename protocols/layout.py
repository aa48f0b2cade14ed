"""Fixed-width messages, binary or ASCII, each stated once as a list of named fields.

`Layout.decode` and `Layout.encode` check everything and name what is wrong. `Layout.struct`,
`Layout.pick` and `Layout.template` are for the order path: they are fast and check nothing.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from struct import Struct
from typing import Any, Final, NamedTuple

Values = dict[str, Any]  # by field name: str for text, int for numbers and prices

_INTEGER_CODES: Final = {1: "B", 2: "H", 4: "I", 8: "Q"}


class LayoutError(ValueError):
    """Bytes or values that are not a valid message."""


class FieldError(LayoutError):
    def __init__(self, layout: "Layout", field: str, problem: str) -> None:
        offset = layout.span(field).start
        super().__init__(f"{layout.name}: {field} at offset {offset}: {problem}")
        self.field = field


class Encoding(NamedTuple):
    read: Callable[[bytes], Any]
    write: Callable[[Any, int], bytes]
    conversion: str  # for the % operator, given the size


def _read_text(data: bytes) -> str:
    text = data.decode("latin-1")
    if not (text.isascii() and text.isprintable()):
        raise ValueError(f"{text!a} is not printable ASCII")
    return text.rstrip(" ")


def _write_text(value: object, size: int) -> bytes:
    if not (isinstance(value, str) and value.isascii() and value.isprintable()):
        raise ValueError(f"{value!a} is not printable ASCII text")
    if len(value) > size:
        raise ValueError(f"{value!a} has {len(value)} characters; the field holds {size}")
    return value.encode().ljust(size)


def _read_digits(data: bytes) -> int:
    if not data.isdigit():  # int() alone would take signs, spaces and underscores
        raise ValueError(f"{data.decode('latin-1')!a} is not all digits")
    return int(data)


def _whole_number(value: object, limit: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value < limit:
        raise ValueError(f"{value!a} is not a whole number from 0 to {limit - 1}")
    return value


def _write_digits(value: object, size: int) -> bytes:
    return b"%0*d" % (size, _whole_number(value, 10**size))


def _write_binary(value: object, size: int) -> bytes:
    return _whole_number(value, 256**size).to_bytes(size)


_TEXT: Final = Encoding(_read_text, _write_text, "%-{}b")
_DIGITS: Final = Encoding(_read_digits, _write_digits, "%0{}d")
_BINARY: Final = Encoding(int.from_bytes, _write_binary, "%{}b")


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    size: int
    encoding: Encoding
    is_price: bool = False  # in 1/10,000 dollar
    optional: bool = False  # may be left off the end of the message
    meanings: Mapping[str, str] | None = None  # of its codes

    @property
    def struct_code(self) -> str:
        """The field's `struct` format. Text, digits and integers of unusual sizes stay bytes."""
        codes = _INTEGER_CODES if self.encoding is _BINARY else {}
        return codes.get(self.size, f"{self.size}s")


def text(name: str, size: int = 1, meanings: Mapping[str, str] | None = None) -> Field:
    """Define a left-justified, space-padded ASCII field.

    It decodes without the padding, so a blank field is empty.
    """
    return Field(name, size, _TEXT, meanings=meanings)


def digits(name: str, size: int, *, is_price: bool = False) -> Field:
    """Define a right-justified, zero-padded field of ASCII digits."""
    return Field(name, size, _DIGITS, is_price)


def binary(name: str, size: int, *, is_price: bool = False) -> Field:
    """Define an unsigned big-endian integer field."""
    return Field(name, size, _BINARY, is_price)


def optional(field: Field) -> Field:
    return replace(field, optional=True)


TYPE: Final = text("type")  # marks where a layout has its letter


def cut(data: bytes, span: slice) -> bytes:
    """Return `data[span]`, for compiled code, which cannot index bytes with a slice object."""
    return data[span.start : span.stop]


class Layout:
    """The fields of one message type.

    `size` and `struct` cover the required fields; `sizes` has every valid size.
    """

    def __init__(self, name: str, letter: str, *fields: Field) -> None:
        self.name = name
        self.letter = letter
        self.fields = {field.name: field for field in fields}
        required = tuple(field for field in fields if not field.optional)
        if len(self.fields) < len(fields) or fields[: len(required)] != required:
            raise ValueError(f"{name}: field names must differ, and optional fields come last")
        ends = list(accumulate(field.size for field in fields))
        self._spans = {
            field.name: slice(end - field.size, end)
            for field, end in zip(fields, ends, strict=True)
        }
        self.sizes = tuple(ends[len(required) - 1 :])
        self.size = self.sizes[0]
        self.struct = Struct(">" + "".join(field.struct_code for field in required))

    def span(self, first: str, last: str = "") -> slice:
        """Return the slice of one field, or of the fields from `first` to `last`."""
        return slice(self._spans[first].start, self._spans[last or first].stop)

    def pick(self, *parts: str | tuple[str, str]) -> Struct:
        """Return a struct that unpacks only these fields, in wire order.

        A (first, last) range of fields unpacks as bytes.
        """
        codes, at = ">", 0
        for part in parts:
            span = self.span(part) if isinstance(part, str) else self.span(*part)
            run = f"{span.stop - span.start}s"
            codes += f"{span.start - at}x"
            codes += self.fields[part].struct_code if isinstance(part, str) else run
            at = span.stop
        return Struct(codes)

    def template(self, *runs: tuple[str, str]) -> bytes:
        """A % format for the required fields of an ASCII message, with the letter filled in.

        Each (first, last) run of fields takes a single argument, of bytes.
        """
        starts = {self.span(*run).start: self.span(*run).stop for run in runs}
        template, at = "", 0
        for field in self.fields.values():
            span = self._spans[field.name]
            if span.start in starts:
                template, at = template + "%b", starts[span.start]
            elif field is TYPE:
                template += self.letter
            elif span.start >= at and not field.optional:
                template += field.encoding.conversion.format(field.size)
        return template.encode()

    def check_size(self, data: bytes) -> None:
        if len(data) not in self.sizes:
            sizes = " or ".join(map(str, self.sizes))
            raise LayoutError(f"{self.name}: {len(data)} bytes, where {sizes} are expected")

    def decode(self, data: bytes) -> Values:
        """Return every field that is present, or raise LayoutError."""
        self.check_size(data)
        values = {
            name: self._convert(name, field.encoding.read, cut(data, self._spans[name]))
            for name, field in self.fields.items()
            if self._spans[name].stop <= len(data)
        }
        self._check_letter(values)
        return values

    def encode(self, /, **values: object) -> bytes:
        """Write the required fields and those optional ones given. The type may be left out."""
        values.setdefault(TYPE.name, self.letter)
        self._check_letter(values)
        if unknown := values.keys() - self.fields.keys():
            raise LayoutError(f"{self.name} has no field {min(unknown)!a}")
        parts = []
        for name, field in self.fields.items():
            if name in values:
                parts.append(self._convert(name, field.encoding.write, values[name], field.size))
            elif not field.optional or len(parts) < len(values):
                raise FieldError(self, name, "no value was given")
        return b"".join(parts)

    def edit(self, data: bytes, /, **values: object) -> bytes:
        """Return a copy of a message with some of its fields rewritten."""
        edited = bytearray(data)
        for name, value in values.items():
            field = self.fields[name]
            edited[self._spans[name]] = self._convert(name, field.encoding.write, value, field.size)
        return bytes(edited)

    def _check_letter(self, values: Mapping[str, object]) -> None:
        if values[TYPE.name] != self.letter:
            raise FieldError(self, TYPE.name, f"{values[TYPE.name]!a} is not {self.letter!a}")

    def _convert(self, name: str, convert: Callable[..., Any], *arguments: object) -> Any:
        try:
            return convert(*arguments)
        except ValueError as error:
            raise FieldError(self, name, str(error)) from None


class Messages:
    """The layouts of one direction of a protocol, told apart by their letter."""

    def __init__(self, name: str, *layouts: Layout) -> None:
        self.name = name
        self.layouts = {layout.letter: layout for layout in layouts}
        self._type = layouts[0].span(TYPE.name)

    def identify(self, data: bytes) -> Layout:
        """Return a message's layout, or raise LayoutError if its type or size is wrong."""
        letter = cut(data, self._type).decode("latin-1")
        if letter not in self.layouts:
            problem = f"unknown type {letter!a}" if letter else "it ends before its type"
            raise LayoutError(f"{self.name}: {problem} at offset {self._type.start}")
        self.layouts[letter].check_size(data)
        return self.layouts[letter]

    def decode(self, data: bytes) -> tuple[Layout, Values]:
        layout = self.identify(data)
        return layout, layout.decode(data)
