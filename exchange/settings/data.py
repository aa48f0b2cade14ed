"""Defines the `[data]` table, which says where the exchange keeps its state, if anywhere."""

from typing import Annotated

from pydantic import BeforeValidator

from exchange.inputs.problems import Table
from exchange.settings.feeds import read_folder


class DataSettings(Table):
    folder: Annotated[str, BeforeValidator(read_folder)] | None = None
    sync: bool = False  # wait for the disk before sending, so that a power cut loses nothing
