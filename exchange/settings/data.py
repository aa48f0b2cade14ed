"""Defines the `[data]` table, which says where the exchange keeps its state, if anywhere."""

from typing import Annotated

from pydantic import BeforeValidator

from exchange.inputs.problems import Table
from exchange.inputs.values import whole
from exchange.settings.feeds import read_folder

_Days = Annotated[int, whole(1, 36_500)]


class DataSettings(Table):
    folder: Annotated[str, BeforeValidator(read_folder)] | None = None
    sync: bool = False  # wait for the disk before sending, so that a power cut loses nothing
    keep_market_days: _Days | None = None  # the finished orders of the exchange's own traders
    keep_client_days: _Days | None = None  # and those of clients
