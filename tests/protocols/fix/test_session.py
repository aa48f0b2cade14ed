from math import inf

import pytest

from protocols.fix import Acceptor, Initiator, Journal, Now
from protocols.fix.gap import MAX_HELD
from tests.support.fix import SENT_AT, check, framed, message, split

DUPLICATE = f"43=Y|122={SENT_AT}|"


def at(seconds):
    return Now(seconds, 1_567_519_200 * 10**9 + int(seconds * 10**9))


class Rig:
    """An acceptor, its listener and its clock."""

    def __init__(self, journal=None, honor_reset=True):
        self.journal, self.orders, self.faults = journal or Journal(), [], []
        self.session = Acceptor(
            self, 30, at(0), comp_id=b"INET", admit=lambda _: self.journal, honor_reset=honor_reset
        )

    def on_logon(self):
        pass

    def on_message(self, fields):
        self.orders.append(fields[b"11"].decode())

    def on_protocol_error(self, why):
        self.faults.append(why)

    def feed(self, *messages, seconds=0):
        self.session.receive(b"".join(messages), at(seconds))
        return split(self.session.drain(at(seconds)))

    def tick(self, seconds):
        self.session.tick(at(seconds))
        return self.feed(seconds=seconds)

    def report(self, token):
        self.journal.outbox.append((b"8", f"11={token}\x01".encode()))


def logged_on(heartbeat_s=30, **framing):
    rig = Rig()
    reply = rig.feed(message("A", 1, f"98=0|108={heartbeat_s}", **framing))
    check(reply, f"35=A|34=1|49=INET|56=ABCD01|98=0|108={heartbeat_s}|141=")
    return rig


def test_the_logon_reply_byte_for_byte():
    rig = Rig()
    rig.session.receive(message("A", 1, "50=DESK|98=0|108=30"), at(0.25))
    reply = "35=A|34=1|49=INET|56=ABCD01|52=20190903-14:00:00.250|57=DESK|98=0|108=30|"
    assert rig.session.drain(at(0.25)) == framed(reply)


@pytest.mark.parametrize(
    "first",
    [
        message("0", 1),
        message("A", 1, "98=0|141=Y"),
        message("A", 1, "108=30|141=Y"),
        message("A", 1, "98=0|108=-1|141=Y"),
        message("A", 1, "98=0|108=999999|141=Y"),
        message("A", 0, "98=0|108=30|141=Y"),
        message("A", 1, "98=0|108=30|141=Y|141=Y"),
        message("A", 1, "98=0|108=30|141=Y", target="NSDQ"),
        message("A", 1, "98=0|108=30|141=Y", version="FIX.4.4"),
        b"GET / HTTP/1.1\r\n",
    ],
)
def test_a_bad_first_message_ends_it_in_silence_and_leaves_the_numbers(first):
    rig = Rig(Journal(5))
    rig.journal.sent.extend([None] * 3)
    assert rig.feed(first, message("A", 5, "98=0|108=30")) == []
    assert rig.session.ended
    assert (rig.journal.next_in, rig.journal.next_out) == (5, 4)


def test_no_logon_in_time():
    rig = Rig()
    assert (rig.tick(29.9), rig.session.ended) == ([], "")
    assert (rig.tick(30), rig.session.ended) == ([], "no Logon within 30 s")


def test_heartbeats_then_three_test_requests_then_logout():
    rig, sent = logged_on(), []
    while not rig.session.ended:
        due = rig.session.due_at_s
        assert rig.tick(due - 0.01) == []
        sent += [(due, reply[35]) for reply in rig.tick(due)]
    kinds = dict(zip((30, 31, 61, 62, 92, 93, 123, 124), "01010105", strict=True))
    assert sent == list(kinds.items())


def test_any_message_ends_a_silence_and_any_output_defers_the_heartbeat():
    rig = logged_on()
    check(rig.tick(31), "35=1")
    check(rig.feed(message("1", 2, "112=PING"), seconds=40), "35=0|112=PING")
    assert rig.session.due_at_s == 70


def test_a_heartbeat_interval_of_0_has_no_timers():
    rig = logged_on(0)
    assert (rig.session.due_at_s, rig.tick(10**6), rig.session.ended) == (inf, [], "")


def test_a_gap_is_asked_for_once_and_held_messages_follow_in_order():
    rig = logged_on()
    check(rig.feed(message("D", 4, "11=C"), message("D", 5, "11=D")), "35=2|7=2|16=0")
    assert rig.orders == []
    resent = [message("D", n, f"{DUPLICATE}11={t}") for n, t in enumerate("ABCD", 2)]
    assert rig.feed(*resent, message("D", 6, "11=E")) == []
    assert rig.orders == list("ABCDE")


def test_a_stalled_resend_is_asked_for_again():
    rig = logged_on()
    check(rig.feed(message("0", 3)), "35=2|7=2")
    assert rig.feed(message("0", 4), seconds=4) == []
    check(rig.feed(message("0", 5), message("0", 6), seconds=5), "35=2|7=2")


def test_messages_beyond_the_hold_come_back_with_the_resend():
    rig, numbers = logged_on(), range(2, MAX_HELD + 50)
    check(rig.feed(*(message("D", n, f"11={n}") for n in numbers[1:])), "35=2")
    rig.feed(message("D", 2, f"{DUPLICATE}11=2"))
    assert len(rig.orders) == MAX_HELD + 1
    rig.feed(*(message("D", n, f"{DUPLICATE}11={n}") for n in numbers[1:]))
    assert rig.orders == [str(n) for n in numbers]


def test_a_logon_that_is_too_high_is_answered_before_the_resend_request():
    rig = Rig()
    check(rig.feed(message("A", 4, "98=0|108=30")), "35=A|34=1", "35=2|34=2|7=1|16=0")
    assert rig.feed(message("4", 1, "43=Y|123=Y|36=4"), message("D", 5, "11=A")) == []
    assert rig.orders == ["A"]


def test_too_low_is_ignored_as_a_duplicate_and_fatal_otherwise():
    rig = logged_on()
    assert rig.feed(message("D", 1, f"{DUPLICATE}11=A")) == []
    text = "MsgSeqNum too low, expecting 2 but received 1"
    check(rig.feed(message("D", 1, "11=B"), message("D", 2, "11=C")), f"35=5|58={text}")
    assert (rig.orders, rig.session.ended) == ([], text)


def test_sequence_resets():
    rig = logged_on()
    assert rig.feed(message("4", 999, "36=10")) == []
    check(rig.feed(message("4", 10, "36=5")), "35=3|45=10|371=36|373=5")
    check(rig.feed(message("4", 10, "123=Y|36=10")), "35=3|45=10|371=36|373=5")
    check(rig.feed(message("D", 12, "11=A"), message("4", 11, "123=Y|36=13")), "35=2|7=11")
    assert (rig.journal.next_in, rig.orders) == (13, [])
    assert "passed over 1 held" in rig.faults[-1]


def test_a_closed_range_is_resent_with_its_first_sending_time():
    rig = logged_on()
    rig.report("A")
    rig.feed(seconds=1)
    rig.tick(31)
    rig.report("B")
    check(
        rig.feed(message("2", 2, "7=2|16=3"), seconds=40),
        "35=8|34=4|11=B|43=",
        "35=8|34=2|11=A|43=Y|122=20190903-14:00:01.000|52=20190903-14:00:40.000",
        "35=4|34=3|43=Y|123=Y|36=4",
    )


@pytest.mark.parametrize(
    ("bad", "reject"),
    [
        (message("1", 2), "371=112|372=1|373=1"),
        (message("2", 2, "7=0|16=0"), "371=7|373=5"),
        (message("2", 2, "7=50|16=0"), "371=7|373=5"),
        (message("2", 2, "7=x|16=0"), "371=7|373=6"),
        (message("D", 2, "43=Y|11=A"), "371=122|373=1"),
        (message("D", 2, "11="), "371=11|373=4"),
        (message("D", 2, "x=1"), "371=|373=0"),
        (message("A", 2, "98=0|108=30"), "372=A|373="),
        (framed("35=0|34=2|49=ABCD01|56=INET|"), "371=52|373=1"),
    ],
)
def test_a_rejected_message_counts(bad, reject):
    rig = logged_on()
    check(rig.feed(bad, message("D", 3, "11=B")), f"35=3|45=2|{reject}")
    assert rig.orders == ["B"]


@pytest.mark.parametrize(
    ("bad", "replies"),
    [
        (message("0", 2, sender="OTHER"), ["35=3|371=49|373=9", "35=5"]),
        (message("0", 2, target="OTHER"), ["35=3|371=56|373=9", "35=5"]),
        (message("0", 2, version="FIX.4.1"), ["35=5"]),
        (message("0", "x"), ["35=5"]),
        (message("0", 2, checksum_error=1) * 100, ["35=5"]),
        (message("5", 2), ["35=5|58="]),
        (message("5", 9), ["35=5|58="]),
    ],
    ids=["sender", "target", "version", "number", "garbled", "logout", "logout after a gap"],
)
def test_what_ends_a_session(bad, replies):
    rig = logged_on()
    check(rig.feed(bad, message("D", 3, "11=A")), *replies)
    assert rig.session.ended
    assert rig.orders == []


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.1"])
def test_earlier_versions(version):
    rig = logged_on(version=version)
    check(rig.feed(message("1", 2, version=version)), f"8={version}|35=3|52={SENT_AT}|371=|373=")
    check(rig.feed(message("2", 3, "7=1|16=999999", version=version)), "35=4|34=1|36=3")
    check(rig.feed(message("0", 9, version=version)), "35=2|7=4|16=999999")


def test_a_reset_keeps_only_the_reports_that_were_never_sent():
    rig = logged_on()
    rig.report("SEEN")
    rig.feed()
    rig.report("RESENT")
    rig.report("MISSED")
    rig = Rig(rig.journal)
    replies = rig.feed(message("A", 2, "98=0|108=30"), message("2", 3, "7=3|16=3"))
    check(replies, "35=A|34=5", "34=3|11=RESENT")
    rig.report("LATER")
    check(
        Rig(rig.journal).feed(message("A", 1, "98=0|108=30|141=Y")),
        "35=A|34=1|141=Y",
        "34=2|11=MISSED|43=",
        "34=3|11=LATER",
    )


def test_a_reset_within_a_session():
    rig = logged_on()
    replies = rig.feed(
        message("0", 2), message("A", 1, "98=0|108=5|141=Y"), message("1", 2, "112=A")
    )
    check(replies, "35=A|34=1|108=5|141=Y", "35=0|34=2|112=A")


def test_an_initiator_recovers_from_an_acceptor_and_logs_out():
    server, client = Rig(), Rig()
    server.report("MISSED")
    client.session = Initiator(client, 15, at(0))
    client.session.log_on(Journal(), b"FIX.4.2", b"ABCD01", b"INET", heartbeat_s=30, reset=False)

    def talk():
        while data := client.session.drain(at(0)):
            server.session.receive(data, at(0))
            client.session.receive(server.session.drain(at(0)), at(0))

    talk()
    assert client.orders == ["MISSED"]
    client.session.log_out(at(0))
    talk()
    assert client.session.ended == server.session.ended == "the peer logged out"
    assert (client.session.journal.next_out, server.journal.next_in) == (4, 4)
