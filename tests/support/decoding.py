"""Messages written out from the specifications' tables, without our codecs."""

from struct import pack

NINE_THIRTY_NS = 34_200 * 10**9


def soup(kind, payload=b""):
    return pack(">H", len(payload) + 1) + kind + payload


def fix(body, length=None, total=None):
    body = body.replace("|", "\x01").encode()
    head = b"8=FIX.4.2\x019=%d\x01" % (len(body) if length is None else length) + body
    return head + b"10=%03d\x01" % (sum(head) % 256 if total is None else total)


def itch(letter, locate, rest):
    return letter + pack(">HH", locate, 0) + NINE_THIRTY_NS.to_bytes(6) + rest


def add_order(locate, stock):
    return itch(b"A", locate, pack(">QcI8sI", 7, b"S", 300, stock.ljust(8), 110_250))


def records(*messages):
    return b"".join(pack(">H", len(each)) + each for each in messages)


ENTER = (
    b"OORDER1        B" + pack(">I8sII", 100, b"ZVZZT   ", 110_200, 99_998) + b"DESKYAN\0\0\0\0NR"
)
ENTER_FIELDS = {
    "type": "O",
    "order_token": "ORDER1",
    "side": "B",
    "shares": "100",
    "stock": "ZVZZT",
    "price": "11.02",
    "time_in_force": "99998",
    "firm": "DESK",
    "display": "Y",
    "capacity": "A",
    "intermarket_sweep": "N",
    "minimum_quantity": "0",
    "cross_type": "N",
    "customer_type": "R",
}
CANCELED = b"C" + pack(">Q14sIc", NINE_THIRTY_NS + 5, b"ORDER1".ljust(14), 100, b"I")
LOGIN = b"DESK  hunter2   " + b" " * 10
PEG = b"N+0000000000"
RASH_ORDER = (
    b"OORDER1        B000100ZVZZT   000011020099999DESKY000000000000"
    + (PEG + b"0000000000" + PEG)
    + b"A000000INET"
    + b" " * 32
)
NEW_ORDER = "35=D|34=2|49=DESK|56=INET|11=ORDER1|21=1|55=ZVZZT|54=1|38=100|40=2|44=11.02|"
