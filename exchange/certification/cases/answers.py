"""Certifies answers that do not echo the request: a Reject, or an accept with other values."""

from typing import Final

from exchange.certification.cases.base import FIX, OUCH, Cases
from exchange.certification.meaning import Kind
from exchange.certification.steps import Steps
from exchange.certification.tampering import garble_next

CASES: Final = Cases()


@CASES.add(
    319,
    "A session-level Reject",
    set_up="The client has an order resting.",
    action="A new order, a replace and a cancel each lose a required tag on the way, and get a "
    "Reject. The resting order fills in between. The client is told to cancel it once more.",
    passes="The client knows what is open each time, and cancels the order by its first ClOrdID.",
    advice="A Reject (35=3) names a request only by its MsgSeqNum, in RefSeqNum (45). The exchange "
    "did not act on that request, and nothing else answers it.",
    on=FIX,
    opt_in=True,
)
async def each_gets_reject(client: Steps) -> None:
    await client.buys(700)
    garble_next(client, Kind.ENTER)
    ref = await client.sends_refused_order(300)
    client.expects_again(client.wire.sent(Kind.ENTER)[-1].meaning)
    client.market.sell(160)  # `after_message` does not count a Reject, so a report must follow
    await client.tops_up(ref, is_open=0)
    await client.sells(160)
    client.market.clear()
    order = await client.buys(900)
    garble_next(client, Kind.CHANGE)
    await client.sends_refused_replace(order, 400, "10.98")
    client.expects_again(client.wire.sent(Kind.CHANGE)[-1].meaning)
    client.market.sell(120)
    await client.tops_up(order, is_open=780)
    garble_next(client, Kind.CANCEL)
    await client.cancels(order, must_wait=True)
    client.expects_again(client.wire.sent(Kind.CANCEL)[-1].meaning)
    client.market.sell(230)
    await client.tops_up(order, is_open=550)
    await client.cancels(order)
    await client.sells(350)


@CASES.add(
    320,
    "Fewer shares are accepted",
    set_up="The client is told to enter an order.",
    action="Accepted gives fewer shares than were entered, and the order fills in part.",
    passes="The client knows what is open, and offers the shares that it bought.",
    advice="The accepted values may differ from the entered values. Count from those accepted.",
    on=OUCH,
)
async def fewer_accepted(client: Steps) -> None:
    client.codes.accept_next_for(500)
    order = await client.buys(800)
    client.market.reduce(order.order, 300)
    client.market.sell(140)
    await client.tops_up(order, is_open=360)
    await client.sells(140)


@CASES.add(
    321,
    "Replace a slid order",
    set_up="The client's order would lock another market's offer, and is accepted with Display Z.",
    action="It fills in part, and the client is told to replace it twice.",
    passes="Each replace has the Display that the order was entered with.",
    advice="Only the exchange sends Display Z. A replace that repeats it is invalid, and cancels "
    "the order.",
    on=OUCH,
)
async def replace_slid(client: Steps) -> None:
    client.market.quote("10.95", "11.00")
    order = await client.buys(600, "11.00", order_type="price_to_comply")
    client.market.sell(130)
    await client.replaces(order, 700, "11.00")
    await client.replaces(order, 400, "10.98")
    await client.sells(130)
