"""A QuickFIX client that passes `openbell certify --protocol fix`. It needs quickfix-py.

Of openbell it uses only the dictionary, so it shows every tag that a case asks for.
"""

import json
import os
import time
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.request import ProxyHandler, build_opener

import quickfix

Tags = dict[int, str]

END_OF_DAY = "end of day"  # the Text of the day's last Logout
SETTINGS = """
[SESSION]
ConnectionType=initiator
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
BeginString=FIX.4.2
SenderCompID=QUICK
TargetCompID=INET
SocketConnectHost={host}
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt={heartbeat_s}
DataDictionary={dictionary}
[DEFAULT]
ReconnectInterval=1
"""
CODES: dict[str, dict[object, Tags]] = {
    "side": {
        "buy": {54: "1"},
        "sell": {54: "2"},
        "sell_short": {54: "5", 114: "N"},
        "sell_short_exempt": {54: "6", 114: "N"},
    },
    "time_in_force": {
        "day": {59: "0"},
        "ioc": {59: "3"},
        "system_hours": {59: "5"},
        "timed": {59: "6"},
        "gtc": {59: "C"},
        "gtc_system_hours": {59: "M"},
    },
    "cross": {"opening": {59: "2"}, "closing": {59: "7"}},
    "order_type": {
        "price_to_comply": {9140: "Y"},
        "price_to_display": {9140: "A"},
        "non_displayed": {9140: "N"},
        "post_only": {9140: "P"},
        "midpoint_peg_post_only": {9140: "W", 40: "P", 18: "M"},
        "market_maker_peg": {9140: "A", 40: "P", 18: "Q"},
        "midpoint_extended_life": {9140: "M", 9355: "E"},
        "imbalance_only": {9140: "I"},
    },
    "peg": {
        "primary": {40: "P", 18: "R"},
        "market": {40: "P", 18: "P"},
        "midpoint": {40: "P", 18: "M"},
    },
    "sweep": {"iso": {18: "f"}},
    "trade_now": {True: {18: "B"}},
    "attributable": {True: {9140: "L"}},  # asked only of a Post-Only Order
    "midpoint_trade_now": {True: {9140: "m"}},  # asked only of a midpoint peg
    "continuous_book": {True: {9140: "B"}},
    "retail": {True: {20006: "R"}},
}
VALUES = {
    "symbol": 55,
    "shares": 38,
    "price": 44,
    "peg_offset": 211,
    "minimum_quantity": 110,
    "max_floor": 111,
    "random_reserve": 8020,
    "route": 76,
    "firm": 109,
}


def order_tags(order: dict[str, Any], now: datetime) -> Tags:
    tags = {21: "1", 40: "2"} | {tag: str(order[it]) for it, tag in VALUES.items() if order.get(it)}
    for name, codes in CODES.items():
        more = codes[order[name]] if name in order else {}
        tags |= more | ({18: f"{tags[18]} {more[18]}"} if 18 in tags and 18 in more else {})
    if not order["price"]:
        tags[40] = "1"
        del tags[18]
    if "discretion_price" in order:
        tags |= {9392: order["price"], 44: order["discretion_price"]}
    if "discretion_peg" in order:  # its peg takes the usual tags, and the order's own moves aside
        tags |= {9392: tags.pop(44), 9391: tags[18], 211: order["discretion_offset"]}
        tags |= CODES["peg"][order["discretion_peg"]]
    if "lifetime_s" in order:
        expires = now.astimezone(UTC) + timedelta(seconds=order["lifetime_s"])
        tags[126] = f"{expires:%Y%m%d-%H:%M:%S}"
    return tags


def read(message: Any) -> Tags:
    pairs = (field.split("=", 1) for field in message.toString().split("\x01")[:-1])
    return {int(tag): value for tag, value in pairs}


class Trader(quickfix.Application):  # type: ignore[misc]
    """QuickFIX does all the recovery. This keeps the last report of each order."""

    def __init__(self) -> None:
        super().__init__()
        self.session: Any = None
        self.ids = count(1)
        self.refs: dict[str, str] = {}  # by ClOrdID
        self.sent: dict[str, Tags] = {}
        self.reports: dict[str, Tags] = {}
        self.requests: dict[str, Tags] = {}  # by MsgSeqNum, which is all that a Reject gives
        self.replacements: dict[str, str] = {}  # the ClOrdID of each ref's unanswered replace
        self.exec_ids: set[str] = set()
        self.positions: Counter[str] = Counter()
        self.last_price, self.handled = "", 0

    def _ignore(self, *arguments: object) -> None:
        pass

    onCreate = onLogon = onLogout = toAdmin = _ignore  # noqa: N815

    def toApp(self, message: Any, session: object) -> None:  # noqa: N802
        request = read(message)
        self.requests[request[34]] = request

    def fromAdmin(self, message: Any, session: object) -> None:  # noqa: N802
        tags = read(message)
        if tags.get(58) == END_OF_DAY:
            self.session.logout()  # or it would reconnect with yesterday's numbers, during `reset`
        elif tags[35] == "3" and (request := self.requests.get(tags[45])):
            self.replacements.pop(self.refs[request[11]], None)
            if request[35] == "D":
                self.reports[self.refs[request[11]]] = request | {14: "0", 151: "0"}

    def fromApp(self, message: Any, session: object) -> None:  # noqa: N802
        report = read(message)
        if report[35] == "9" or report.get(150) == "5":
            self.replacements.pop(self.refs[report[11]], None)
        is_copy = report.get(97) == "Y" and report.get(17) in self.exec_ids  # PossResend
        # A pending request may yet be rejected.
        if report[35] == "8" and report[150] != "6" and not is_copy:
            self.exec_ids.add(report[17])
            self.reports[self.refs[report[11]]] = report
            bought = int(report.get(32, 0)) * (1 if report[54] == "1" else -1)
            self.positions[report[55]] += -bought if report[20] == "1" else bought
            self.last_price = report[31] if bought else self.last_price
        self.handled = int(report[34])

    def obey(self, told: dict[str, Any]) -> None:
        if told["action"] == "login":
            self.log_on(told)
        elif told["action"] in ("logout", "reset", "done"):
            self.log_out(forget=told["action"] == "reset")
        else:
            wait(lambda: self.session.isLoggedOn() and self.handled >= told["after_message"])
            (self.enter if "order" in told else self.amend)(told)

    def log_on(self, told: dict[str, Any]) -> None:
        if self.session is None:
            with TemporaryDirectory() as folder:
                path, dictionary = (
                    Path(folder, "quickfix.cfg"),
                    files("protocols.fix") / "inet42.xml",
                )
                path.write_text(SETTINGS.format(dictionary=dictionary, **told))
                settings = quickfix.SessionSettings(str(path))
            self.initiator = quickfix.SocketInitiator(self, quickfix.MemoryStoreFactory(), settings)
            self.session = quickfix.Session.lookupSession(*settings.getSessions())
            self.initiator.start()
        if told["new_day"]:
            wait(lambda: not self.session.isLoggedOn())  # until it has read yesterday's Logout
            self.session.reset()
            self.handled = 0
        self.session.logon()

    def log_out(self, forget: bool) -> None:
        if self.session is not None:
            self.session.logout()
            wait(lambda: not self.session.isLoggedOn())
            if forget:
                self.session.reset()
                self.positions.clear()
                self.handled = 0

    def enter(self, told: dict[str, Any]) -> None:
        order = told["order"]
        if told["action"] == "top_up":
            order["shares"] = told["total_shares"] - int(self.reports[told["of"]][151])
        elif told["action"] == "sell_position":
            order |= {
                "shares": self.positions[order["symbol"]],
                "price": order["price"] or self.last_price,
            }
        self.sent[told["ref"]] = order_tags(order, datetime.fromisoformat(told["exchange_time"]))
        self.send("D", told["ref"], self.sent[told["ref"]])

    def amend(self, told: dict[str, Any]) -> None:
        ref = told["ref"]
        first_id = next(cl_ord_id for cl_ord_id, its in self.refs.items() if its == ref)
        report = self.reports.get(ref, self.sent[ref] | {11: first_id, 14: "0"})  # if unanswered
        if told["action"] == "cancel":
            latest = self.replacements.get(ref, report[11])
            self.send("F", ref, {41: latest, **{tag: report[tag] for tag in (55, 54, 38)}})
        else:
            size = str(told["open_shares"] + int(report[14]))
            self.sent[ref] |= {38: size, 44: told.get("price", self.sent[ref][44])}
            self.send("G", ref, {41: report[11], **self.sent[ref]})

    def send(self, kind: str, ref: str, tags: Tags) -> None:
        cl_ord_id, message = f"Q{next(self.ids)}", quickfix.Message()
        self.refs[cl_ord_id] = ref
        if kind == "G":
            self.replacements[ref] = cl_ord_id
        message.getHeader().setField(35, kind)
        for tag, value in {11: cl_ord_id, **tags}.items():
            message.setField(tag, value)
        quickfix.Session.sendToTarget(message, self.session.getSessionID())


def wait(ready: Callable[[], bool]) -> None:
    """Wait up to 5 s for `ready`. After that the case fails, and the next begins anew."""
    until = time.monotonic() + 5
    while not ready() and time.monotonic() < until:
        time.sleep(0.005)


def main() -> None:
    trader, told = Trader(), dict[str, Any](id=0, action="")
    url, opener = os.environ["OPENBELL_CERTIFY_URL"], build_opener(ProxyHandler({}))
    opener.addheaders = [("Authorization", f"Bearer {os.environ.get('OPENBELL_CERTIFY_TOKEN')}")]
    while told["action"] != "done":
        with opener.open(f"{url}/instruction?after={told['id']}") as answer:
            if answer.status == 200:
                trader.obey(told := json.load(answer))
    os._exit(0)  # QuickFIX's destructors do not survive the interpreter's shutdown


if __name__ == "__main__":
    main()
