import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.soup import (
    ClientSession,
    Debug,
    EndOfSession,
    Framing,
    Liveness,
    LoginAccepted,
    LoginRejected,
    LoginRequest,
    Logout,
    ProtocolError,
    ServerSession,
)

BINARY, TEXT, TEXT_20 = Framing.BINARY, Framing.TEXT, Framing.TEXT_20
REQUEST = LoginRequest("DESK", "secret", "DAY2", 37)
NAMES = b"DESK  secret          DAY2"
LOGIN = {
    BINARY: b"\x00\x2fL" + NAMES + b"                  37",
    TEXT: b"L" + NAMES + b"        37\n",
    TEXT_20: b"L" + NAMES + b"                  37\n",
}
ACCEPTED = {
    BINARY: b"\x00\x1fA      DAY2                  37",
    TEXT: b"A      DAY2        37\n",
    TEXT_20: b"A      DAY2                  37\n",
}


def server(allow_text=True):
    return ServerSession(Liveness(0, 30, 15), allow_text=allow_text)


def serve(*reads, session=None):
    """All that the server sees; a fault is its text and offset."""
    session, seen = session or server(), []
    try:
        for data in reads:
            for item in session.receive(data, 0):
                seen.append(item)
                if isinstance(item, LoginRequest):
                    session.accept("DAY2", 37, 0)
    except ProtocolError as error:
        seen.append((str(error), session.offset))
    return seen


def cuts(data):
    yield [bytes([byte]) for byte in data]
    for at in range(len(data) + 1):
        yield [data[:at], data[at:]]


@pytest.mark.parametrize("framing", Framing)
def test_the_login_settles_the_framing_and_is_answered_in_kind(framing):
    session = server()
    assert REQUEST.encode(framing) == LOGIN[framing]
    assert list(session.receive(LOGIN[framing], 0)) == [REQUEST]
    assert session.accept("DAY2", 37, 0) == ACCEPTED[framing]
    data, beat = (b"\0\3Sab\0\2Sc", b"\0\1H") if framing is BINARY else (b"Sab\nSc\n", b"H\n")
    assert (session.sequenced([b"ab", b"c"], 0), session.heartbeat(0)) == (data, beat)


@pytest.mark.parametrize(
    ("data", "first"),
    [
        (b"\0\3+hi\0\1R" + LOGIN[BINARY] + b"\0\x0aU12345678\n\0\1R\0\2UO\0\1O", b"12345678\n"),
        (
            b"\1\1+" + bytes(256) + LOGIN[BINARY] + b"\1\0U" + bytes(255) + b"\0\2UO\0\1O",
            bytes(255),
        ),
        (b"+hi\nR\n" + LOGIN[TEXT] + b"Uone\nR\nUO\nO\n", b"one"),
        (b"+hi\nR\n" + LOGIN[TEXT_20] + b"Uone\n+\nUO\nO\n", b"one"),
    ],
    ids=["binary", "long", "text", "text-20"],
)
def test_a_stream_cut_at_any_byte_reads_the_same(data, first):
    for reads in cuts(data):
        assert serve(*reads) == [REQUEST, first, b"O", Logout()]


@pytest.mark.parametrize(
    ("before", "fault", "text"),
    [
        (b"\0\1R", b"\0\2UX", "type 'U' before login"),
        (b"", b"\0\0", "length 0"),
        (b"", b"\0\3Lab", "Login Request has 2 bytes after its type; expected 46"),
        (b"", LOGIN[BINARY][:-2] + b"-1", "sequence number"),
        (b"", LOGIN[BINARY][:-3] + b"1 1", "sequence number"),
        (b"", LOGIN[BINARY][:-3] + b"1_1", "sequence number"),
        (LOGIN[BINARY], LOGIN[BINARY], "type 'L' after login"),
        (LOGIN[BINARY], b"\0\1\x1b", r"type '\x1b' after login"),
        (LOGIN[BINARY], b"\0\3Oab", "Logout Request has 2 bytes"),
        (b"", LOGIN[TEXT][:-1] + b"\r\n", "Login Request has 37 bytes"),
        (LOGIN[TEXT], b"\n", "empty line"),
        (LOGIN[TEXT], b"R\r\n", "Client Heartbeat has 1 bytes"),
    ],
)
def test_a_fault_is_named_with_its_offset_however_it_is_cut(before, fault, text):
    for reads in cuts(before + fault):
        why, offset = serve(*reads)[-1]
        assert text in why
        assert "secret" not in why
        assert offset == len(before)


@pytest.mark.parametrize("end", [b"", b"\n"])
def test_a_line_is_bounded(end):
    assert serve(LOGIN[TEXT], b"U" + b"x" * 4095, b"\n") == [REQUEST, b"x" * 4095]
    too_long = ("a line is longer than 4096 bytes", 38)
    assert serve(LOGIN[TEXT], b"U" + b"x" * 4096 + end) == [REQUEST, too_long]


def test_a_binary_port_names_a_text_client_at_once():
    [(why, offset)] = serve(b"L", session=server(allow_text=False))
    assert ("not SoupBinTCP" in why, offset) == (True, 0)


@settings(derandomize=True, deadline=None)
@given(st.sampled_from([b"", *LOGIN.values()]), st.lists(st.binary(max_size=12), max_size=8))
def test_any_bytes_read_the_same_whole_or_in_pieces(start, pieces):
    assert serve(start, *pieces) == serve(start + b"".join(pieces))


@pytest.mark.parametrize(
    ("framing", "requested", "first"),
    [
        *[(each, asked, first) for each in Framing for asked, first in [(0, 6), (1, 1), (5, 5)]],
        *[(BINARY, 6, 6), (TEXT, 6, 6), (BINARY, 9, 6), (TEXT, 9, 9), (TEXT_20, 9, 9)],
    ],
)
def test_where_a_login_starts_in_a_stream_of_five(framing, requested, first):
    session = server()
    serve(LOGIN[framing], session=session)
    assert session.first_sequence(requested, 5) == first


def test_nothing_defers_the_login_time_out_and_no_heartbeat_comes_before_login():
    session = server()
    assert list(session.receive(b"\0\1R", 29)) == []
    timers = session.liveness
    assert (timers.heartbeat_due(29), timers.timed_out(29), timers.until_due_s(29)) == (
        False,
        False,
        1,
    )
    assert timers.timed_out(30)


def test_heartbeat_and_silence_are_idle_timers():
    session = server()
    timers = session.liveness
    session.accept("DAY2", 1, 20)
    assert (timers.heartbeat_due(20.9), timers.heartbeat_due(21)) == (False, True)
    session.sequenced([b"x"], 20.5)
    assert (timers.heartbeat_due(21), timers.until_due_s(21)) == (False, 0.5)
    session.heartbeat(34.5)
    assert (timers.timed_out(34.9), timers.timed_out(35)) == (False, True)
    assert timers.until_due_s(34.75) == 0.25
    list(session.receive(b"\0\1R", 34))
    assert (timers.timed_out(48.9), timers.timed_out(49)) == (False, True)


@pytest.mark.parametrize(
    ("framing", "data"),
    [
        (BINARY, b"\0\2+\x1b" + ACCEPTED[BINARY] + b"\0\2Sa\0\1H\0\2Sb\0\1Z"),
        (TEXT, b"+\x1b\n" + ACCEPTED[TEXT] + b"Sa\nH\nSb\nS\n"),
        (TEXT_20, b"+\x1b\n" + ACCEPTED[TEXT_20] + b"Sa\nH\nSb\nZ\n"),
    ],
)
def test_the_client_counts_only_sequenced_messages(framing, data):
    for reads in cuts(data):
        client = ClientSession(Liveness(0, 15, 15), framing)
        items = (item for read in reads for item in client.receive(read, 0))
        assert [(item, client.name, client.next_sequence) for item in items] == [
            (Debug(r"\x1b"), "", 0),
            (LoginAccepted("DAY2", 37), "DAY2", 37),
            (b"a", "DAY2", 38),
            (b"b", "DAY2", 39),
            (EndOfSession(), "", 1),
        ]


def test_the_clients_packets():
    client = ClientSession(Liveness(0, 15, 15), BINARY)
    assert list(client.receive(b"\0\2JA", 0)) == [LoginRejected("A")]
    sent = client.unsequenced(b"\n", 0), client.heartbeat(0), client.logout(0)
    assert sent == (b"\0\2U\n", b"\0\1R", b"\0\1O")
    with pytest.raises(ProtocolError, match="'S' before login"):
        list(client.receive(b"\0\2Sa", 0))


@pytest.mark.parametrize(
    ("encode", "text"),
    [
        (lambda: LoginRequest("TOOLONG").encode(BINARY), "username"),
        (lambda: LoginRequest("A", "p\n").encode(TEXT), "password"),
        (lambda: LoginRequest("A", sequence=10**10).encode(TEXT), "sequence number"),
        (lambda: LoginRequest("A", sequence=-1).encode(BINARY), "negative"),
        (lambda: TEXT.packet(ord("U"), b"a\nb"), "line feed"),
        (lambda: BINARY.packet(ord("U"), bytes(65_535)), "at most 65534"),
    ],
)
def test_what_does_not_fit_is_refused(encode, text):
    with pytest.raises(ValueError, match=text):
        encode()


def test_a_login_request_does_not_show_its_password():
    assert "secret" not in repr(REQUEST)
