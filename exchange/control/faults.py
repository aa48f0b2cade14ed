"""Routes for testing a client: its accounts, its mistakes, and faults on demand."""

from itertools import islice
from typing import Annotated, Any

from fastapi import HTTPException, Query
from pydantic import BaseModel, Field

from exchange.control.requests import Running, new_router, refusals, time_text
from exchange.faults.active import ActiveFault
from exchange.monitoring.client_warnings import MAX_WARNINGS, WarningKind
from exchange.settings import Fault

router = new_router()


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


@router.get("/api/accounts")
async def list_accounts(exchange: Running) -> Accounts:
    """Each that has logged in, once for each of its ports."""
    return Accounts(accounts=[Account(**each._asdict()) for each in exchange.accounts()])


@router.get("/api/warnings")
async def list_warnings(
    exchange: Running,
    account: str | None = None,
    limit: Annotated[int, Query(ge=1, le=MAX_WARNINGS)] = 100,
) -> Warnings:
    """Clients' mistakes that their protocols let pass, newest first."""
    kept = reversed(list(exchange.warnings))
    wanted = (each for each in kept if account is None or each.account == account.upper())
    shown = (each._asdict() | {"time": time_text(each.time)} for each in islice(wanted, limit))
    warnings = [ClientWarning.model_validate(each) for each in shown]
    return Warnings(warnings=warnings, total=exchange.warnings.total)


@router.get("/api/faults")
async def list_faults(exchange: Running) -> Faults:
    """Those in force, oldest first. One that is spent removes itself."""
    return Faults(faults=[_injected(each) for each in exchange.faults.active.values()])


@router.post("/api/faults")
async def inject_fault(exchange: Running, body: Fault) -> Injected:
    """It applies at once, to clients that are logged in and to those that come later."""
    with refusals():
        return _injected(exchange.faults.add(body))


@router.delete("/api/faults")
async def clear_faults(exchange: Running) -> Faults:
    """Removes all, even those of the settings, which a reset restores."""
    exchange.clear_faults()
    return await list_faults(exchange)


@router.delete("/api/faults/{fault_id}")
async def remove_fault(exchange: Running, fault_id: int) -> Faults:
    """Gives those that are left."""
    try:
        exchange.remove_fault(fault_id)
    except ValueError as error:
        raise HTTPException(404, str(error)) from None
    return await list_faults(exchange)


def _injected(active: ActiveFault) -> Injected:
    return Injected(id=active.id, fault=active.fault.own_keys(), remaining=active.remaining)
