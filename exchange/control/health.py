"""The /health route, which reports whether the exchange is working."""

from typing import Literal

from fastapi import Request, Response
from pydantic import BaseModel

from exchange.control.requests import new_router
from exchange.operations.operator import Operator

router = new_router()


class Health(BaseModel):
    status: Literal["ok", "failing"]
    problems: list[str] = []


@router.get("/health", response_model_exclude_defaults=True, responses={503: {"model": Health}})
async def health(request: Request, response: Response) -> Health:
    """Answers 200 once every port listens; 503 after an internal error or if storage fails."""
    exchange: Operator = request.app.state.exchange
    failures, spill = exchange.services.internal_errors, exchange.services.spill
    problems = [failures.summary()] if failures.count else []
    if not spill.has_room():
        problems.append(f"no room to spill, so orders are rejected: {spill.trouble}")
    if failure := exchange.storage_failure():
        problems.append(failure)
    if exchange.store is not None and not exchange.store.has_its_file():
        problems.append("the data folder was deleted or replaced, so a restart would lose its data")
    response.status_code = 503 if problems else 200
    return Health(status="failing" if problems else "ok", problems=problems)
