from exchange.decoding.captures.hex_text import read_row


def test_a_row_that_cannot_match_is_not_tried_in_every_way():
    assert read_row("0000: " + "9" * 200 + "\n1", range(0)) is None
