"""The names of FIX's messages, tags and values, from the dictionaries that ship with openbell."""

import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Final, NamedTuple
from xml.etree import ElementTree

from protocols import codes as shared_codes
from protocols import ouch42, rash
from protocols.fix import codes, tags

_INET: Final = "inet42.xml"
_FLITE: Final = "flite42.xml"
_CAPITALS: Final = frozenset({"IOC", "GTC", "ISO", "MPID", "INAV", "MELO"})
_SESSION_REJECTS: Final = {
    codes.INVALID_TAG_NUMBER: "invalid tag number",
    codes.REQUIRED_TAG_MISSING: "required tag missing",
    codes.EMPTY_VALUE: "tag without a value",
    codes.VALUE_OUT_OF_RANGE: "value out of range",
    codes.INCORRECT_FORMAT: "incorrect data format",
    codes.COMP_ID_PROBLEM: "CompID problem",
    codes.INVALID_MSG_TYPE: "invalid MsgType",
}


class Tag(NamedTuple):
    name: str
    meanings: Mapping[bytes, str]


class Dictionary(NamedTuple):
    messages: dict[bytes, str]
    tags: dict[bytes, Tag]


@cache
def dictionary(protocol: str) -> Dictionary:
    """Return the dialect's names, filled in from the other dialect where it has none."""
    inet, flite = _read(_INET), _read(_FLITE)
    own, other = (flite, inet) if protocol == "flite-fix" else (inet, flite)
    known = other.tags | own.tags
    liquidity = {code.encode(): words for code, words in rash.LIQUIDITY_FLAGS.items()}
    for tag, meanings in (
        (tags.SIDE, flite.tags[tags.SIDE].meanings),
        (tags.LIQUIDITY_FLAG, liquidity),
        (tags.SESSION_REJECT_REASON, _SESSION_REJECTS),
    ):
        known[tag] = Tag(known[tag].name, meanings)
    return Dictionary(other.messages | own.messages, known)


def reasons(protocol: str, values: Mapping[bytes, bytes]) -> Mapping[str, str]:
    """Return the meanings of the reason letters that this message's Text (58) may hold."""
    kind, happened = values.get(tags.MSG_TYPE), values.get(tags.EXEC_TYPE)
    is_flite = protocol == "flite-fix"
    if values.get(tags.EXEC_TRANS_TYPE) == codes.TRADE_BREAK:
        return shared_codes.BROKEN_TRADE_REASONS
    if kind == codes.CANCEL_REJECT or happened == codes.REJECTED:
        return ouch42.REJECT_REASONS if is_flite else codes.REJECT_REASONS
    if happened in (codes.CANCELED, codes.RESTATED):
        return ouch42.CANCEL_REASONS if is_flite else codes.CANCEL_REASONS
    return {}


def _read(name: str) -> Dictionary:
    root = ElementTree.fromstring((files("protocols.fix") / name).read_bytes())
    messages = {
        each.attrib["msgtype"].encode(): re.sub(r"(?<=[a-z])(?=[A-Z])", " ", each.attrib["name"])
        for each in root.iterfind("messages/message")
    }
    known = {
        each.attrib["number"].encode(): Tag(
            each.attrib["name"],
            {value.attrib["enum"].encode(): _words(value.attrib["description"]) for value in each},
        )
        for each in root.iterfind("fields/field")
    }
    return Dictionary(messages, known)


def _words(description: str) -> str:
    return " ".join(word if word in _CAPITALS else word.lower() for word in description.split("_"))
