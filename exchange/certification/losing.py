"""Loses several of the client's requests at once, and judges each when it is sent again."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Final, cast

from exchange.certification.meaning import REQUESTS, Kind
from exchange.certification.results import FailedError, Message
from exchange.certification.steps import Placed, Steps
from exchange.certification.transcript import summary
from exchange.gateways.connection import Connection

Step = Callable[[], Awaitable[object]]
# It takes the lost messages, up to the first request.
_BeforeCut = Callable[[Steps, list[Message]], Awaitable[None]]

_DEAF_S: Final = 3.0  # less than it takes the exchange to drop a silent client
_READ_S: Final = 0.05  # for the client to read the one answer


@dataclass(slots=True)
class _Request:
    judging: asyncio.Future[object]
    arrival: asyncio.Future[Message]
    lost: Message | None = None  # None if the client had yet to send it


class _Deaf(asyncio.Protocol):
    """Takes a connection's place, so that the run sees its input and the exchange does not."""

    def __init__(self, client: Steps, connection: Connection) -> None:
        self._wire, self._connection = client.wire, connection
        self._wire.lines[connection].is_deaf = True
        connection._transport.set_protocol(self)

    def data_received(self, data: bytes) -> None:
        self._wire(self._connection, True, data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._connection.connection_lost(exc)


async def lose_together(client: Steps, *steps: Step) -> None:
    """Plays steps of one request each, of which only the first reaches the exchange.

    The line is cut once that is answered, and again when the client next sends an order.
    """
    requests: list[_Request] = []
    with _judging(client, requests):
        await _lose(client, steps, requests, _answer)
        client.wire.on_next(Kind.ENTER, client.cut)
        await _judge(client, requests)
    for step in steps[len(requests) :]:
        await step()


async def lose_and_ask_for_first(client: Steps, *steps: Step) -> None:
    """Plays steps of one FIX request each, and loses them all.

    The exchange asks for the first alone and reads the answer, and then the line is cut.
    """
    requests: list[_Request] = []
    with _judging(client, requests):
        await _lose(client, steps, requests, _ask_for)
        await _judge(client, requests)
    for step in steps[len(requests) :]:
        await step()


@contextmanager
def _judging(client: Steps, requests: list[_Request]) -> Iterator[None]:
    try:
        yield
    finally:
        client.relay = None
        for request in requests:
            request.judging.cancel()


async def lose_with_cancel(
    client: Steps, step: Step, placed: Placed | None = None, *, is_answered: bool
) -> Placed:
    """Plays a step about `placed`, or one that enters an order, and at once has the order canceled.

    The cancel is lost, and so is the step's request unless `is_answered`.
    """

    async def cancel() -> None:
        client.relay = None
        client.ask_to_cancel(str(client.instructions.given[-1]["ref"]))

    requests: list[_Request] = []
    with _judging(client, requests):
        await _lose(client, (step, cancel), requests, _answer if is_answered else None)
        client.relay, first = None, requests[0]
        message = await client.sends_again(first.lost)
        # A cancel ahead of its order does nothing, which is no fault if it comes once more.
        while placed is None and message.meaning.kind is Kind.CANCEL:
            client.expects_again(message.meaning)
            message = await client.sends_again(first.lost)
        first.arrival.set_result(message)
        entered = await first.judging
    placed = placed or cast(Placed, entered)
    await (client.sends_cancel if len(requests) > 1 else client.cancels)(placed)
    return placed


async def lose_replace_with_cancel(
    client: Steps, placed: Placed, open_shares: int, price: str, *, is_answered: bool
) -> None:
    """Has an order replaced and at once canceled. The replace is lost too unless `is_answered`.

    The cancel may name either token, and may make the replace needless. So only the end is judged.
    """

    async def replace() -> None:
        client.ask_to_replace(placed.ref, open_shares, price)

    async def cancel() -> None:
        client.ask_to_cancel(placed.ref)

    client.unjudged = Kind.CHANGE, Kind.CANCEL
    try:
        await _lose(client, (replace, cancel), [], _answer if is_answered else None)
    finally:
        client.relay = None
    await client.reconnects()
    await client.ends_up_canceled(placed)


async def _lose(
    client: Steps, steps: tuple[Step, ...], requests: list[_Request], before_cut: _BeforeCut | None
) -> None:
    wire, connection = client.wire, client.wire.logged_in
    start = len(wire.entries)
    _Deaf(client, connection)
    client.wire.record_note("network", "The client's messages stop reaching the exchange.")

    def unread() -> list[Message]:
        return [it for it in wire.entries[start:] if isinstance(it, Message) and it.inbound]

    def sent() -> list[Message]:
        firsts: dict[Hashable, Message] = {}
        for each in unread():
            if each.meaning.kind in REQUESTS:
                firsts.setdefault(each.meaning.contents, each)
        return list(firsts.values())

    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(_DEAF_S):
                for index, step in enumerate(steps):
                    client.relay = arrival = asyncio.get_running_loop().create_future()
                    requests.append(_Request(asyncio.ensure_future(step()), arrival))
                    await wire.until(lambda: len(sent()) >= len(requests))
                    requests[index].lost = sent()[index]
        if requests[-1].lost is None:
            client.unproven = f"The client did not send every request within {_DEAF_S:g} s."
        if before_cut and (first := requests[0].lost) and not connection.closed:
            await before_cut(client, unread()[: unread().index(first) + 1])
    finally:
        client.cut()


async def _answer(client: Steps, lost: list[Message]) -> None:
    _deliver(client, lost)
    await asyncio.sleep(_READ_S)


async def _ask_for(client: Steps, lost: list[Message]) -> None:
    wire, start = client.wire, len(client.wire.entries)

    def answers() -> list[Message]:
        return [it for it in wire.entries[start:] if isinstance(it, Message) and it.inbound]

    client.send_resend_request(int(lost[-1].decoded.fields["MsgSeqNum"]))
    wire.fix_connection.send_test_request()  # its Heartbeat marks the end of the answer
    await client.comes_to(
        lambda: any(it.meaning.kind is Kind.HEARTBEAT and it.meaning.text for it in answers()),
        "a Heartbeat in answer to the Test Request",
    )
    _deliver(client, [it for it in answers() if it.decoded.fields.get("PossDupFlag") == "Y"])


def _deliver(client: Steps, messages: list[Message]) -> None:
    connection = client.wire.logged_in
    for message in messages:
        message.lost = False
        connection.deliver(message.decoded.raw)


async def _judge(client: Steps, requests: list[_Request]) -> None:
    """Hands each request to its step. They may come in any order, and under new tokens."""
    waiting = list(requests)
    while waiting:
        message = await client.sends_again(waiting[0].lost)
        contents = message.meaning.contents
        fitting = [it for it in waiting if not it.lost or it.lost.meaning.contents == contents]
        if not fitting:
            alike = (it.lost for it in waiting if it.lost and _is_alike(it.lost, message))
            lost = next(alike, None)
            expected = f"the lost {summary(lost)} again" if lost else "only the lost requests again"
            raise FailedError(expected, summary(message), message)
        waiting.remove(request := fitting[0])
        request.arrival.set_result(message)
        await request.judging


def _is_alike(lost: Message, sent: Message) -> bool:
    """Says whether two requests have the same tokens, whatever their terms."""
    return (lost.meaning.token, lost.meaning.target) == (sent.meaning.token, sent.meaning.target)
