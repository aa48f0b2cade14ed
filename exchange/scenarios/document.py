"""Reads a YAML file as text, lists and tables, and keeps the line of each. Scalars stay text."""

import os
import re
from pathlib import Path
from typing import Any, Final

import yaml

from exchange.inputs.problems import Key, name_key
from exchange.inputs.text import InputError, printable, read_text
from exchange.inputs.values import quoted
from exchange.settings.limits import file_limits

_BYTES_FOR_A_VALUE: Final = 5  # so the limit on size also bounds what aliases can make

_TOO_DEEP: Final = "is nested more than {} deep; no scenario needs that"
_FIXES: Final = {
    "\\t": "indent with spaces, not tabs",
    "'`'": "remove the lines of backticks that came with a pasted example",
    "single document": "put each scenario in a file of its own",
    "mapping values": 'check the indentation, and put quotes around text that holds ": "',
}


class _Loader(yaml.BaseLoader):
    """Loads YAML, and refuses deep nesting long before Python's recursion limit."""

    def __init__(self, text: str, max_depth: int) -> None:
        super().__init__(text)
        self.depth, self.max_depth = 0, max_depth

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node | None:
        self.depth += 1
        if self.depth > self.max_depth:
            raise yaml.MarkedYAMLError(context=_TOO_DEEP, problem_mark=self.get_mark())
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class Document:
    """Holds a scenario file's data and line numbers. Raises InputError if it is not YAML."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Key, int] = {}
        limits = file_limits(os.environ)
        self._max_depth = limits.file_depth
        self._max_values = limits.scenario_file_bytes // _BYTES_FOR_A_VALUE
        text = read_text(path, limits.scenario_file_bytes)
        # Text pasted from a page has no-break spaces, which look like spaces to all but YAML.
        root = self._compose(text.replace("\N{NO-BREAK SPACE}", " "))
        if not isinstance(root, yaml.MappingNode):
            raise self._error(1, 'is not a scenario, which has "title:", "ports:" and "steps:"')
        self._lines[()] = root.start_mark.line + 1
        self.data = self._read(root, ())

    def line(self, key: Key) -> int:
        """Returns the line of a key, or else of the nearest table or list that would hold it."""
        return next(self._lines[key[:n]] for n in range(len(key), -1, -1) if key[:n] in self._lines)

    def place(self, key: Key) -> str:
        return f"{self.path}: line {self.line(key)}: {name_key(key)}".removesuffix(": ")

    def _compose(self, text: str) -> yaml.Node | None:
        try:
            root: yaml.Node | None = _Loader(text, self._max_depth).get_single_node()
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error, text) from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            raise self._error(line, "holds a control character; remove it") from None
        except (ValueError, OverflowError):
            line = text.count("\n", 0, max(text.find("\\U"), 0)) + 1
            raise self._error(line, "an escape or a number is out of YAML's range") from None
        return root

    def _syntax_error(self, error: yaml.MarkedYAMLError, text: str) -> InputError:
        mark = error.problem_mark
        if error.context_mark and (mark is None or mark.index >= len(text)):
            mark = error.context_mark  # where the quote or bracket that never ends was opened
        what = ", ".join(filter(None, (error.context, error.problem)))
        if error.context is _TOO_DEEP:
            what = _TOO_DEEP.format(self._max_depth)
        else:
            fixes = (fix for sign, fix in _FIXES.items() if sign in what)
            what = f"is not YAML ({what}); {next(fixes, 'check indentation, quotes and brackets')}"
        return self._error(mark.line + 1 if mark else 1, what)

    def _read(self, node: yaml.Node, key: Key) -> Any:
        if len(key) > self._max_depth:
            raise self._error(self.line(key), _TOO_DEEP.format(self._max_depth))
        if len(self._lines) > self._max_values:
            why = f"has over {self._max_values:,} values with its aliases written out; split it up"
            raise self._error(self.line(key[:1]), why)
        if isinstance(node, yaml.MappingNode):
            return dict(self._read_pair(name, value, key) for name, value in node.value)
        if isinstance(node, yaml.SequenceNode):
            return [self._read_at(item, item, (*key, at)) for at, item in enumerate(node.value)]
        if re.search("[\ud800-\udfff]", node.value):
            why = "an escape is only half a character; write the character itself"
            raise self._error(self.line(key), why)
        return node.value.strip()

    def _read_pair(self, name: yaml.Node, value: yaml.Node, table: Key) -> tuple[str, Any]:
        line = name.start_mark.line + 1
        if not isinstance(name, yaml.ScalarNode):
            raise self._error(line, "a key must be a word")
        if (key := (*table, name.value)) in self._lines:
            why = f'{quoted(name.value)} is already on line {self._lines[key]}; is a "-" missing?'
            raise self._error(line, why)
        return name.value, self._read_at(name, value, key)

    def _read_at(self, start: yaml.Node, value: yaml.Node, key: Key) -> Any:
        self._lines[key] = start.start_mark.line + 1
        return self._read(value, key)

    def _error(self, line: int, what: str) -> InputError:
        return InputError(printable(f"{self.path}: line {line}: {what}"))
