"""Records the feed to ITCH files, one for each session."""

import os
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, Final

from exchange.gateways.soup import Stream
from exchange.inputs.text import InputError
from exchange.log import log
from protocols import mold
from protocols.spool import Spool

_SLICE: Final = 65_536  # messages; after a restart, there is a whole session to write


class Recorder:
    """Writes the feed's messages to files.

    A file is whole after each batch, and never overwritten.
    """

    def __init__(self, stream: Stream, path: str) -> None:
        folder = Path(os.path.expanduser(path))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
        except OSError as error:
            why = f'cannot write to "{folder}": {error.strerror}'
            raise InputError(f"itch.record_folder: {why}") from None
        self._stream = stream
        self._folder = folder
        self._file: BinaryIO | None = None
        self._written = 0
        self._failed = False  # in this session; a file with a hole would give a wrong book

    def catch_up(self) -> None:
        stream = self._stream
        first, self._written = self._written, len(stream.messages)
        write = partial(self._write, stream.session, stream.messages, first, self._written)
        stream.once_stored(write)

    def end_session(self) -> None:
        self.catch_up()
        self._written = 0
        self._stream.once_stored(self._end_file)

    def _write(self, session: str, messages: Spool[bytes], first: int, end: int) -> None:
        if self._failed or first == end:
            return
        try:
            self._file = self._file or self._create(session[2:])
            for at in range(first, end, _SLICE):
                self._file.write(mold.blocks(messages.read(at, min(at + _SLICE, end))))
            self._file.flush()
        except OSError as error:
            self._failed = True
            log.error("ITCH recording stopped for this session", why=str(error))

    def _end_file(self) -> None:
        self.close()
        self._failed = False

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):  # only after a write failed, which was logged
                self._file.close()
        self._file, self._failed = None, True

    def _create(self, date: str) -> BinaryIO:
        names = (f"{date}.itch" if n == 1 else f"{date}-{n}.itch" for n in count(1))
        while True:
            with suppress(FileExistsError):
                return (self._folder / next(names)).open("xb")
