"""Reads CSV and other delimited text, as people save it, one row at a time."""

import csv
import re
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from gzip import BadGzipFile, GzipFile
from io import BufferedReader, TextIOWrapper
from itertools import chain, islice
from pathlib import Path
from typing import Final, TypeVar

from pydantic import ValidationError

from exchange.inputs.cells import read_count
from exchange.inputs.problems import explain
from exchange.inputs.text import InputError, encoding_of

Columns = Mapping[str, Sequence[str]]  # each column's other names, in bare lower-case letters
_Value = TypeVar("_Value")

_DELIMITERS: Final = ",;\t|"
_HEAD_LINES: Final = 50
_MAX_LINE: Final = 65_536
_PADDING: Final = " \t\n\xa0\u200b\ufeff\x1a"
_NOTHING: Final = frozenset({"", "-", "n/a", "#n/a", "nan", "null", "none"})
_NUMBERS: Final = re.compile(r'\d(?:"?[,;\t|] ?"?-?[\d.]+){3}')
_FOOTER: Final = "File Creation Time"  # of Nasdaq's symbol directory


class CutShortError(InputError):
    """The file ends too soon. All that came before the cut has been read."""


def open_binary(path: Path) -> BufferedReader:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not file.seekable():
        file.close()
        raise InputError(f"{path}: is a pipe; save it as a file first")
    return file


def unzipped(file: BufferedReader) -> BufferedReader | GzipFile:
    return GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file


class Sheet:
    """Reads one delimited file. Call `find_header` or `find_first_row`, and then `rows`."""

    def __init__(self, file: BufferedReader) -> None:
        self.source = str(file.name)
        self._last_line = "\n"
        self._damage = ""  # if it is a gzip file that ends too soon
        self._lines = self._read_lines(file)
        self._head = list(islice(self._lines, _HEAD_LINES))
        self.delimiter = ","
        self.places: dict[str, int] = {}
        self._header: list[str] = []
        self._skipped = self._width = 0

    def has(self, column: str) -> bool:
        return column in self.places

    def sample(self, column: str) -> list[str]:
        """Return a column's cells in the first few rows, or none if there is no such column."""
        place, lines = self.places.get(column), self._head[self._skipped :]
        if place is None:
            return []
        rows = (next(csv.reader([line], delimiter=self.delimiter), []) for line in lines)
        return [cell for row in rows if row[place:] and (cell := row[place].strip(_PADDING))]

    def find_header(self, columns: Columns, needed: Sequence[Sequence[str]]) -> bool:
        """Find the line that names a column from each group of `needed`, skipping any titles."""
        names = {_bare(each): name for name, others in columns.items() for each in (name, *others)}
        for index, delimiter, cells in self._splits():
            found = [names.get(_bare(cell)) for cell in cells]
            if all(any(name in found for name in group) for group in needed):
                if twice := next((name for name in found if name and found.count(name) > 1), None):
                    raise InputError(f"{self.source}: line {index + 1}: two columns give {twice}")
                self.places = {name: place for place, name in enumerate(found) if name}
                self.delimiter, self._skipped, self._header = delimiter, index + 1, cells
                self._width = max(place for place, cell in enumerate(cells, 1) if cell)
                return True
        return False

    def find_first_row(self, columns: Sequence[str], is_row: Callable[[list[str]], bool]) -> bool:
        """Find the first row of a file with no header. A line of numbers above it is an error."""
        for index, delimiter, cells in self._splits():
            if is_row(cells):
                for number, line in enumerate(self._head[:index], 1):
                    if _NUMBERS.search(line):
                        why = f"must have the columns {', '.join(columns)}"
                        raise InputError(f"{self.source}: line {number}: {why}")
                self.places = {name: place for place, name in enumerate(columns)}
                self.delimiter, self._skipped, self._width = delimiter, index, len(columns) + 1
                self._width = max(self._width, len(cells))
                self._header = []
                return True
        if self._damage:
            raise InputError(self._damage)
        return False

    def rows(self) -> Iterator["Row"]:
        """Yield the data rows, skipping blank rows, comments and repeats of the header."""
        lines = chain(self._head[self._skipped :], self._lines)
        strict = self.delimiter != "|"  # in Nasdaq's directory a name may begin with a quote
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
        least, line = max(self.places.values()) + 1, self._skipped + 1
        before: list[str] = []
        try:
            for raw in reader:
                cells = [cell.strip(_PADDING) for cell in raw]
                if any(cells) and cells != self._header and not _is_remark(cells):
                    if self._is_cut(cells, before, least):
                        raise CutShortError(f"{self.source}: line {line}: it is cut short")
                    self._check_width(before := cells, least, line)
                    yield Row(self, line, cells)
                line = self._skipped + reader.line_num + 1
        except csv.Error as error:
            why = f"a quotation mark is not closed, or is out of place ({error})"
            raise InputError(f"{self.source}: line {line}: {why}") from None
        if self._damage:
            raise (CutShortError if before else InputError)(self._damage)

    def _is_cut(self, cells: list[str], before: list[str], least: int) -> bool:
        """Return whether this is the file's last line, and stops in the middle of its row."""
        if self._last_line.endswith("\n") or not before:
            return False
        last = next(csv.reader([self._last_line], delimiter=self.delimiter, skipinitialspace=True))
        if [cell.strip(_PADDING) for cell in last] != cells:
            return False
        if self._header:
            return len(cells) < least
        return len(cells) < len(before) or (cells[-1] in ("", "-") and cells[-1] != before[-1])

    def _check_width(self, cells: list[str], least: int, line: int) -> None:
        if len(cells) < least:
            why = f"has {len(cells)} of the {least} columns; complete it or remove it"
        elif any(cells[self._width :]):
            why = f"has too many columns; a value that holds {self.delimiter!r} needs quotes"
        else:
            return
        raise InputError(f"{self.source}: line {line}: {why}")

    def _splits(self) -> Iterator[tuple[int, str, list[str]]]:
        """Split each of the first lines by each delimiter, yielding the most cells first."""
        for index, line in enumerate(self._head):
            splits = {each: next(csv.reader([line], delimiter=each)) for each in _DELIMITERS}
            for delimiter, cells in sorted(splits.items(), key=lambda split: -len(split[1])):
                yield index, delimiter, [cell.strip(_PADDING + '"') for cell in cells]

    def _read_lines(self, file: BufferedReader) -> Iterator[str]:
        """Yield the lines, replacing undecodable bytes: the columns that we use are ASCII."""
        try:
            data = unzipped(file)
            text = TextIOWrapper(data, encoding_of(data.peek(4)[:4]), errors="replace")
            while line := text.readline(_MAX_LINE):
                self._last_line = line
                yield line.lstrip("\ufeff")
            text.detach()  # or it would close the file
        except EOFError:
            self._damage = f"{self.source}: the gzip file is damaged: it is cut short"
        except (BadGzipFile, zlib.error) as error:
            raise InputError(f"{self.source}: the gzip file is damaged: {error}") from None


class Row:
    __slots__ = ("cells", "line", "sheet")

    def __init__(self, sheet: Sheet, line: int, cells: list[str]) -> None:
        self.sheet, self.line, self.cells = sheet, line, cells

    def read(
        self, column: str, reader: Callable[[str], _Value], default: _Value | None = None
    ) -> _Value:
        """Read one cell with `reader`. With a default, it may be empty or its column absent."""
        place = self.sheet.places.get(column)
        text = "" if place is None else self.cells[place]
        if default is not None and text.lower() in _NOTHING:
            return default
        if not text:
            raise self.error(column, "is empty")
        try:
            return reader(text)
        except ValidationError as invalid:
            raise explain(invalid.errors(), lambda _: f"{self.place()}: {column}") from None
        except ValueError as error:
            raise self.error(column, str(error)) from None

    def count(self, column: str, default: int | None = None) -> int:
        decimal_mark = "," if self.sheet.delimiter == ";" else "."
        return self.read(column, lambda text: read_count(text, decimal_mark), default)

    def place(self) -> str:
        return f"{self.sheet.source}: line {self.line}"

    def error(self, column: str, why: str) -> InputError:
        return InputError(f"{self.place()}: {column}: {why}")


def _is_remark(cells: list[str]) -> bool:
    if cells[0] == "END" and "".join(cells[1:]).isdigit() and len(cells[1]) == len("20190903"):
        return True  # the last row of Daily TAQ: the date, and a count
    return cells[0].startswith("#") or next(filter(None, cells)).startswith(_FOOTER)


def _bare(name: str) -> str:
    """Reduce a column's name to letters and digits, less a bracketed unit or zone we assume."""
    return re.sub(r"[^a-z0-9]", "", re.sub(r"[(\[](\$|usd|et|shares)[)\]]", "", name.lower()))
