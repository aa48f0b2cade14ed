"""Writes docs/layouts/ from the message layouts and the FIX dictionaries.

Run `python -m scripts.layout_pages` after changing one.
"""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Final
from xml.etree import ElementTree

from exchange.decoding import meanings
from exchange.decoding.soup import FROM_CLIENT, FROM_SERVER
from protocols import itch, mold, ouch42, ouch50, qix, rash
from protocols.layout import TYPE, Field, Layout, Messages
from protocols.ouch50_options import OPTIONS, Appended
from protocols.soup import Framing, LoginAccepted, LoginRequest, packets

FOLDER: Final = Path(__file__).parents[1] / "docs" / "layouts"
_PROSE: Final = tomllib.loads(Path(__file__).with_name("layout_notes.toml").read_text("utf-8"))
_NOTES: Final[dict[str, str]] = _PROSE["fields"]
_MARK: Final = "<!-- Written by `python -m scripts.layout_pages`. Do not edit. -->"
_MOST_CODES_IN_A_CELL: Final = 6
# Every value of a one-byte code, and the numbers that have a meaning of their own.
_CANDIDATES: Final = (
    *map(chr, range(0x21, 0x7F)),
    *map(str, (*range(10, 256), *range(99_900, 100_000), *sorted(ouch50.MARKET_PRICES))),
)
_Row = Sequence[object]


def _table(head: _Row, rows: Iterable[_Row]) -> str:
    lines = (head, ["---"] * len(head), *rows)
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _form(field: Field) -> str:
    """Name a field's encoding by what it reads from the character 1, and from a set top bit."""
    sample = field.encoding.read(b"1")
    if isinstance(sample, str):
        return "text"
    form = "digits" if sample == 1 else "signed" if field.encoding.read(b"\xff") < 0 else "integer"
    return f"{form}, price" if field.is_price else form


def _codes(protocol: str, field: Field) -> dict[str, str]:
    if field.meanings:
        return dict(field.meanings)
    return {code: it for code in _CANDIDATES if (it := meanings.meaning(protocol, field, code))}


def _in_a_cell(codes: Mapping[str, str]) -> str:
    return "; ".join(f"`{code}` {words}" for code, words in codes.items())


class _Page:
    """Collects a protocol's tables. A long list of codes is printed once, at the end."""

    def __init__(self, protocol: str) -> None:
        self._protocol = protocol
        self._lists: dict[str, dict[str, str]] = {}

    def sections(self, directions: Mapping[str, Messages]) -> list[str]:
        parts = []
        for title, messages in directions.items():
            parts += [f"## {title}", *map(self._message, messages.layouts.values())]
        if self._protocol == "ouch50":
            rows = [(tag, *self._field("Option", field)) for tag, field in OPTIONS.items()]
            parts += ["## Options", _table(("Tag", "Size", "Field", "Form", "Values"), rows)]
        parts.append("## Codes")
        for title, codes in self._lists.items():
            by_meaning: dict[str, list[str]] = {}
            for code, words in codes.items():
                by_meaning.setdefault(words, []).append(f"`{code}`")
            listed = [(" ".join(each), words) for words, each in by_meaning.items()]
            parts += [f"### {title}", _table(("Code", "Meaning"), listed)]
        return parts

    def _message(self, layout: Layout) -> str:
        tags = layout.tags if isinstance(layout, Appended) else {}
        rows = []
        for name, field in layout.fields.items():
            if name not in tags:
                *cells, values = self._field(layout.name, field)
                letter = f"`{layout.letter}`" if field is TYPE else values
                rows.append((layout.span(name).start, *cells, letter))
        sizes = " or ".join(map(str, layout.sizes))
        parts = [
            f"### `{layout.letter}` {layout.name}, {sizes} bytes",
            _table(("Offset", "Size", "Field", "Form", "Values"), rows),
        ]
        if tags:
            parts.append(f"[Options](#options) may follow: {', '.join(map(str, tags.values()))}.")
        return "\n\n".join(parts)

    def _field(self, message: str, field: Field) -> _Row:
        codes = _codes(self._protocol, field)
        values = _in_a_cell(codes)
        if len(codes) > _MOST_CODES_IN_A_CELL:
            title = next((name for name, it in self._lists.items() if it == codes), "")
            title = title or f"{message} {field.name.replace('_', ' ')}"
            self._lists[title] = codes
            values = f"[codes](#{title.lower().replace(' ', '-')})"
        elif not codes:
            values = _NOTES.get(f"{self._protocol} {field.name}") or _NOTES.get(field.name, "")
        return field.size, f"`{field.name}`", _form(field) + ", optional" * field.optional, values


def _fixed_width(protocol: str, inbound: Messages, outbound: Messages) -> list[str]:
    return _Page(protocol).sections({"From the client": inbound, "From the exchange": outbound})


def _fix(dictionary: str) -> list[str]:
    root = ElementTree.fromstring(files("protocols.fix").joinpath(dictionary).read_bytes())
    defined = {field.attrib["name"]: field for field in root.iterfind("fields/field")}

    def tags(holder: ElementTree.Element) -> str:
        rows = [
            (defined[name].get("number"), name, "yes" * (field.get("required") == "Y"))
            for field in holder.iter()
            if field.tag in ("field", "group") and (name := field.attrib["name"])
        ]
        return _table(("Tag", "Field", "Required"), rows)

    parts = []
    for name in ("header", "trailer"):
        parts += [f"## {name.title()}", *map(tags, root.iterfind(name))]
    parts.append("## Messages")
    for message in root.iterfind("messages/message"):
        parts += [f"### `{message.get('msgtype')}` {message.get('name')}", tags(message)]
    rows = []
    for name, field in sorted(defined.items(), key=lambda it: int(it[1].attrib["number"])):
        codes = {it.attrib["enum"]: it.get("description", "") for it in field}
        values = _in_a_cell({code: it.lower().replace("_", " ") for code, it in codes.items()})
        rows.append((field.get("number"), name, field.attrib["type"].lower(), values))
    return [*parts, "## Fields", _table(("Tag", "Field", "Type", "Values"), rows)]


def _sessions() -> str:
    samples = {
        "Login Request": LoginRequest("BOT", "secret", "", 1).encode(Framing.BINARY),
        "Login Accepted": LoginAccepted("20190903", 1).encode(Framing.BINARY),
        "Client Heartbeat": Framing.BINARY.packet(packets.CLIENT_HEARTBEAT),
        "Login Request in SoupTCP": LoginRequest("BOT", "secret", "", 1).encode(Framing.TEXT),
        "MoldUDP64 heartbeat": mold.Header(b"20190903", 1, 0).encode(),
    }
    types = [
        (f"`{chr(kind)}`", name, sender)
        for sender, names in (("client", FROM_CLIENT), ("exchange", FROM_SERVER))
        for kind, name in names.items()
    ]
    return str(_PROSE["sessions"]).format(
        types=_table(("Type", "Packet", "From"), types),
        binary=Framing.BINARY.number_width,
        text=Framing.TEXT.number_width,
        end_of_session=mold.END_OF_SESSION,
        samples="\n".join(f"# {name}\n{data!r}" for name, data in samples.items()),
    )


def pages() -> dict[str, str]:
    """Return the text of each page, by its file's name."""
    protocols = {
        "ouch42": ("OUCH 4.2", "ouch42", _fixed_width("ouch42", ouch42.INBOUND, ouch42.OUTBOUND)),
        "ouch50": ("OUCH 5.0", "ouch50", _fixed_width("ouch50", ouch50.INBOUND, ouch50.OUTBOUND)),
        **{
            f"rash-{name}": (f"RASH {name}", "rash", _fixed_width("rash", it.inbound, it.outbound))
            for name, it in rash.VERSIONS.items()
        },
        "qix": ("QIX", "qix", _fixed_width("qix", qix.INBOUND, qix.OUTBOUND)),
        "itch": ("ITCH 5.0", "itch", _Page("itch").sections({"Messages": itch.MESSAGES})),
        "fix": ("FIX", "fix", _fix("inet42.xml")),
        "flite-fix": ("FLITE over FIX", "flite-fix", _fix("flite42.xml")),
    }
    texts = {"sessions": _sessions()}
    for name, (title, manual, parts) in protocols.items():
        lead = (
            "[Reading the layouts](README.md) explains the forms. "
            f"[The port's page](../{manual}.md) says what the exchange does with each message."
        )
        texts[name] = "\n\n".join([f"# {title} layouts", lead, *parts])
    links = "\n".join(f"- [{title}]({name}.md)" for name, (title, _, _) in protocols.items())
    texts["README"] = _PROSE["index"].format(links=links)
    return {f"{name}.md": f"{text.strip()}\n\n{_MARK}\n" for name, text in texts.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for file_name, page in pages().items():
        (FOLDER / file_name).write_text(page, encoding="utf-8")
