"""The feed as ITCH files, one for each session."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from exchange.gateways.soup import Stream
from exchange.inputs.text import InputError
from exchange.log_sink import log
from protocols import mold


class Recorder:
    """A subscriber of the feed. A file is whole after each batch, and is never overwritten."""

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
        if self._failed or not (messages := self._stream.messages[self._written :]):
            return
        try:
            self._file = self._file or self._create()
            self._file.write(mold.blocks(messages))
            self._file.flush()
            self._written += len(messages)
        except OSError as error:
            self._failed = True
            log.error("ITCH recording stopped for this session", why=str(error))

    def end_session(self) -> None:
        self.catch_up()
        self.close()
        self._written, self._failed = 0, False

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):  # only after a write failed, which was logged
                self._file.close()
        self._file, self._failed = None, True

    def _create(self) -> BinaryIO:
        date = self._stream.session[2:]
        names = (f"{date}.itch" if n == 1 else f"{date}-{n}.itch" for n in count(1))
        while True:
            with suppress(FileExistsError):
                return (self._folder / next(names)).open("xb")
