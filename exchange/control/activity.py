"""Routes for the simulated market and for a replay."""

from fastapi import HTTPException
from pydantic import BaseModel, Field

from exchange.control.market import find_book
from exchange.control.requests import Running, new_router, refusals
from exchange.inputs.problems import Table
from exchange.inputs.values import Mic
from exchange.settings.market import Activity

router = new_router()


class ActivityChange(Table):
    activity: Activity


class ActivityState(BaseModel):
    activity: Activity
    set_by_hand: list[str] = Field(description="venues whose quotes the market leaves alone")


class ReplayState(BaseModel):
    ended: bool
    bytes_read: int
    bytes: int
    refused: int = Field(description="recorded orders and quotes that the rules here do not allow")
    error: str | None = Field(description="why it ended early")


@router.get("/api/symbols/{symbol}/activity")
async def read_activity(exchange: Running, symbol: str) -> ActivityState:
    """How much the background trades, and which venues' quotes were set by hand."""
    symbol, market = find_book(exchange, symbol).symbol, exchange.market
    return ActivityState(activity=market.activity(symbol), set_by_hand=market.held_venues(symbol))


@router.put("/api/symbols/{symbol}/activity")
async def set_activity(exchange: Running, symbol: str, change: ActivityChange) -> ActivityState:
    """It applies at once. With "none", the background's orders and quotes are withdrawn."""
    with refusals():
        exchange.set_activity(find_book(exchange, symbol).symbol, change.activity)
    return await read_activity(exchange, symbol)


@router.delete("/api/symbols/{symbol}/away/{venue}")
async def hand_back_quote(exchange: Running, symbol: str, venue: Mic) -> ActivityState:
    """Withdraws a quote that was set by hand, and gives the venue back to the market."""
    with refusals():
        exchange.hand_back_quote(find_book(exchange, symbol).symbol, venue)
    return await read_activity(exchange, symbol)


@router.get("/api/replay")
async def read_replay(exchange: Running) -> ReplayState:
    """How far the recordings have been played."""
    if (playback := exchange.market.playback) is None:
        raise HTTPException(404, "nothing is being replayed; start with `openbell replay FILE`")
    (read, size), ended = playback.progress(), playback.next_due is None
    return ReplayState(
        ended=ended, bytes_read=read, bytes=size, refused=playback.refused, error=playback.error
    )
