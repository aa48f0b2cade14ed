"""Decodes one fixed-width message, without its framing."""

from typing import Final

from exchange.decoding.decoded import UNKNOWN, Decoded
from exchange.decoding.meanings import meaning
from protocols import itch, ouch42, ouch50, qix, rash
from protocols.layout import TYPE, Field, Layout, LayoutError, Messages
from protocols.ouch50_options import OPTIONS, Appended
from protocols.prices import format_price
from protocols.soup import printable

# The port kinds that carry another's messages.
ALIASES: Final = {"flite": "ouch42", "glimpse": "itch"}
_MODULES: Final = {
    "ouch42": (ouch42.OUTBOUND, ouch42.INBOUND),
    "ouch50": (ouch50.OUTBOUND, ouch50.INBOUND),
    "qix": (qix.OUTBOUND, qix.INBOUND),
    "itch": (itch.MESSAGES, itch.MESSAGES),
}


class MessageReader:
    """Decodes one protocol's messages in one direction.

    With no `version`, a RASH message is read as the version that it fits.
    """

    def __init__(self, protocol: str, inbound: bool, version: str = "") -> None:
        self.protocol = ALIASES.get(protocol, protocol)
        self.inbound = inbound
        if self.protocol == "rash":
            versions = [rash.VERSIONS[version]] if version else rash.VERSIONS.values()
            self.sets = [each.inbound if inbound else each.outbound for each in versions]
        else:
            self.sets = [_MODULES[self.protocol][inbound]]

    def read(self, data: bytes) -> Decoded:
        if self.protocol == "itch" and self.inbound:
            return Decoded(UNKNOWN, raw=data, error="an ITCH client sends no messages")
        readings = [self._read(messages, data) for messages in self.sets]
        return min(readings, key=lambda each: (bool(each.error), not each.fields))

    def _read(self, messages: Messages, data: bytes) -> Decoded:
        layout = layout_of(messages, data)
        decoded = Decoded(layout.name if layout else UNKNOWN, raw=data)
        try:
            values = messages.decode(data)[1]
        except LayoutError as error:
            decoded.error = str(error)
            values = _salvage(layout, data) if layout else {}
        for name, value in values.items():
            field = layout.fields.get(name) if layout else None
            decoded.fields[name] = _text(layout, field, value)
            if field and (words := meaning(self.protocol, field, value)):
                decoded.meanings[name] = words
        return decoded


def layout_of(messages: Messages, data: bytes) -> Layout | None:
    """Find a message's layout by its type alone, whatever its size."""
    where = next(iter(messages.layouts.values())).span(TYPE.name)
    return messages.layouts.get(data[where].decode("latin-1"))


def _salvage(layout: Layout, data: bytes) -> dict[str, object]:
    """Return the readable fields of a malformed message. If its size is wrong, there are none."""
    try:
        layout.check_size(data)
    except LayoutError:
        return {}
    options = layout.tags if isinstance(layout, Appended) else {}
    values = {
        name: _value(field, part)
        for name, field in layout.fields.items()
        if name not in options and (part := data[layout.span(name)])
    }
    for tag, part in layout.elements(data) if isinstance(layout, Appended) else ():
        if tag in options.values() and len(part) == OPTIONS[tag].size:
            values.setdefault(OPTIONS[tag].name, _value(OPTIONS[tag], part))
        else:
            values[f"option_{tag}"] = part.hex()
    return values


def _value(field: Field, data: bytes) -> object:
    try:
        return field.encoding.read(data)
    except ValueError:
        return printable(data)


def _text(layout: Layout | None, field: Field | None, value: object) -> str:
    if isinstance(value, int) and field:
        if field.is_price:
            return format_price(value)
        if layout is itch.MWCB_LEVELS and field.name.startswith("level"):
            dollars, fraction = divmod(value, 10**8)
            return f"{dollars}.{fraction:08d}"
    return str(value).strip() if layout is itch.END_OF_SNAPSHOT else str(value)
