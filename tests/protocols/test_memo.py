from protocols.memo import Memo


def test_a_result_is_worked_out_once_until_too_many_are_kept():
    asked = []
    doubles = Memo(lambda number: asked.append(number) or 2 * number, kept=2)
    assert [doubles[number] for number in (0, 1, 0, 2, 1)] == [0, 2, 0, 4, 2]
    assert asked == [0, 1, 2, 1]
