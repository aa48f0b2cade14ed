"""Formats a decoded message as a few lines for people, or as one line of JSON."""

import json
from typing import Final

from exchange.decoding.captures.text_input import Found
from exchange.inputs.text import printable

DIRECTIONS: Final = {True: "inbound", False: "outbound", None: ""}


def place(found: Found) -> str:
    offset = found.decoded.offset
    if found.line is None:
        return f"byte {offset}"
    return f"line {found.line}, byte {offset}" if offset else f"line {found.line}"


def as_text(found: Found, source: str) -> str:
    decoded, reading = found.decoded, found.guess.reading
    about = [" or ".join(found.guess.protocols), DIRECTIONS[reading.inbound], reading.wrapping]
    about.append(f"session {decoded.session}" if decoded.session else "")
    about.append("" if decoded.sequence is None else f"sequence {decoded.sequence}")
    details = f" ({', '.join(filter(None, about))})" if any(about) else ""
    lines = [printable(f"{source} {place(found)}: {decoded.name}{details}  {found.label}".strip())]
    names = {name: _name(name, decoded.tags.get(name, "")) for name in decoded.fields}
    width = max(map(len, names.values()), default=0)
    for name, value in decoded.fields.items():
        meaning = f"  ({decoded.meanings[name]})" if name in decoded.meanings else ""
        lines.append(f"  {names[name]:{width}}  {value}{meaning}".rstrip())
    if decoded.error:
        lines.append(f"  FAULT: {printable(decoded.error)}")
    return "\n".join(lines)


def as_json(found: Found, source: str, guessed: bool) -> str:
    decoded, reading = found.decoded, found.guess.reading
    return json.dumps(
        {
            "source": source,
            "line": found.line,
            "offset": decoded.offset,
            "label": found.label,
            "protocol": " or ".join(found.guess.protocols) or None,
            "guessed": guessed,
            "direction": DIRECTIONS[reading.inbound] or None,
            "framing": reading.wrapping or None,
            "session": decoded.session or None,
            "sequence": decoded.sequence,
            "name": decoded.name,
            "fields": decoded.fields,
            "meanings": decoded.meanings,
            "fault": decoded.error or None,
        }
    ).replace("\x7f", "\\u007f")


def _name(name: str, tag: str) -> str:
    if not tag:
        return name
    return f"{tag:>5} {'' if name == tag else name}"
