"""Views for testing a client: accounts, client warnings and injected faults."""

from itertools import islice
from typing import Any

from pydantic import BaseModel, Field

from exchange.faults.active import ActiveFault
from exchange.monitoring.client_warnings import WarningKind
from exchange.operations.operator import Operator
from exchange.operations.views.text import time_text


class Account(BaseModel):
    name: str
    port: str
    protocol: str
    connected: bool


class Accounts(BaseModel):
    accounts: list[Account]


class ClientWarning(BaseModel):
    time: str = Field(description="exchange time, US Eastern")
    port: str
    account: str = Field(description="empty before login")
    kind: WarningKind
    text: str


class Warnings(BaseModel):
    warnings: list[ClientWarning]
    total: int = Field(description="of every account, since the start or a reset")


class Injected(BaseModel):
    id: int
    fault: dict[str, Any] = Field(description="the keys of its kind")
    remaining: int | None = Field(description="times it will yet strike; null is until removed")


class Faults(BaseModel):
    faults: list[Injected]


def list_accounts(exchange: Operator) -> Accounts:
    """Lists the accounts that have logged in, once for each of their ports."""
    return Accounts(accounts=[Account(**each._asdict()) for each in exchange.accounts()])


def list_warnings(exchange: Operator, account: str | None, limit: int) -> Warnings:
    """Lists clients' mistakes that their protocols let pass, newest first."""
    kept = reversed(list(exchange.warnings))
    wanted = (each for each in kept if account is None or each.account == account.upper())
    shown = (each._asdict() | {"time": time_text(each.time)} for each in islice(wanted, limit))
    warnings = [ClientWarning.model_validate(each) for each in shown]
    return Warnings(warnings=warnings, total=exchange.warnings.total)


def list_faults(exchange: Operator) -> Faults:
    """Lists the faults in force, oldest first. One that is spent removes itself."""
    return Faults(faults=[injected(each) for each in exchange.faults.active.values()])


def injected(active: ActiveFault) -> Injected:
    return Injected(id=active.id, fault=active.fault.own_keys(), remaining=active.remaining)
