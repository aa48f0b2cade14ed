import asyncio

from tests.support.fix import (
    cancel,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    message,
    order,
    replace,
)
from tests.support.tshark import dissect

EXPECTED = [
    "MsgType=A MsgSeqNum=1 SenderCompID=INET TargetCompID=ABCD01 HeartBtInt=30",
    "MsgType=8 ExecType=0 ClOrdID=A Symbol=ZVZZT Side=1 OrderQty=300 Price=11.02 LeavesQty=300",
    "MsgType=0 TestReqID=SYNC",
    "ExecType=1 OrdStatus=1 LastQty=100 LastPx=11.02 CumQty=100 AvgPx=11.02 LeavesQty=200",
    "ExecType=5 ClOrdID=B OrigClOrdID=A OrderQty=200 TransactTime=20190903-14:00:00.000",
    "ExecType=4 OrdStatus=4 ClOrdID=C OrigClOrdID=B LeavesQty=0 Text=U",
    "MsgType=9 OrderID=1 CxlRejReason=0 CxlRejResponseTo=1",
    "MsgType=3 RefTagID=55 SessionRejectReason=1",
    "MsgType=4 MsgSeqNum=1 PossDupFlag=Y GapFillFlag=Y NewSeqNo=2",
    "MsgType=8 MsgSeqNum=2 PossDupFlag=Y ClOrdID=A",
    "MsgType=5",
]


async def test_tshark_reads_our_fix(desks):
    _, wire, seller = await desks()
    await wire.replies(order("A", "38=300|44=11.02"))
    await seller.replies(order("S", "54=2"))
    wire.send(replace("B", "A", "38=200"), cancel("C", "B"), cancel("D", "B"), order("E", "55="))
    wire.send(("2", "7=1|16=2"), ("5",))
    while (await wire.receive())[35] != "5":
        pass
    wrong = ("client", message("0", 99, checksum_error=1))
    *found, control = await asyncio.to_thread(dissect, [*wire.conversation, wrong], "fix")
    assert (control["fix.checksum_good"], {each["fix.checksum_good"] for each in found}) == (
        "0",
        {"1"},
    )
    ours = [each for each in found if each["sender"] == "server"]
    for each, text in zip(ours, EXPECTED, strict=True):
        expected = dict(field.split("=") for field in text.split())
        assert {name: each.get(f"fix.{name}") for name in expected} == expected
