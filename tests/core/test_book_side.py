"""A queue is linked through its entries."""

import pytest


def test_a_queue_keeps_its_order_whichever_entry_leaves(plain):
    for token in "ABCDE":
        plain.buy(token, 100, "11.00")
    queue = plain.book.sides[1].best.displayed
    for token, left in ("C", "ABDE"), ("A", "BDE"), ("E", "BD"):
        plain.cancel(token)
        assert b"".join(entry.order.token for entry in queue) == left.encode()
    plain.buy("F", 100, "11.00")
    assert ([entry.order.token for entry in queue], len(queue)) == ([b"B", b"D", b"F"], 3)


def test_to_change_a_queue_while_reading_it_is_an_error(plain):
    plain.buy("A", 100, "11.00")
    plain.buy("B", 100, "11.00")
    entries = iter(plain.book.sides[1].best.displayed)
    next(entries)
    plain.cancel("A")
    with pytest.raises(RuntimeError):
        next(entries)
