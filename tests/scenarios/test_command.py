from xml.etree import ElementTree

import pytest

GOOD = "- away: 10.90 x 11.00\n- enter: A buy 100 11.02"
WRONG = GOOD + "\n  book: [A buy 100 11.02]"
UNREADABLE = "- entr: buy 100 11.02"


def test_it_prints_each_step_with_its_messages_rules_and_book(write, openbell):
    status, out, err = openbell(write(GOOD, rest="mirror: 11"))
    assert (status, err) == (0, "")
    for line in (
        "  2. enter on trader: A buy 100 11.02",
        "     messages  trader: A accepted 100 11.00",
        "               A posted 100 11.00 displayed=10.99, by 4702(b)(1)(A)",
        "     book      A buy 100 11.00 displayed=10.99",
        "     nbbo      10.99 x 11.00",
        "PASS s.yaml [2019 trader=ouch42 mirrored]",
        "2 passed",
    ):
        assert line in out.splitlines()


def test_a_mismatch_shows_expected_beside_actual(write, openbell):
    steps = GOOD + "\n  messages: [accepted, executed 100]\n  book: A buy 100 11.02"
    status, out, _ = openbell(write(steps), "--quiet")
    assert status == 1
    assert out.splitlines() == [
        "FAIL s.yaml [2019 trader=ouch42]",
        "s.yaml: line 5: step 2: mismatch in the messages to trader (ouch42)",
        "     expected       | actual",
        "     A accepted     | A accepted 100 11.00",
        "   ! A executed 100 |",
        "s.yaml: line 5: step 2: mismatch in the book of ZVZZT",
        "     expected        | actual",
        "   ! A buy 100 11.02 | A buy 100 11.00 displayed=10.99",
        "",
        "1 failed",
    ]


def test_a_folder_is_searched_and_a_mistake_does_not_stop_the_rest(write, openbell):
    write(UNREADABLE, name="all/a.yaml")
    write(GOOD, name="all/deeper/b.yml")
    write(UNREADABLE, name="all/notes.txt")
    status, out, err = openbell("all", "--quiet")
    assert (status, out) == (2, "1 in error, 1 passed\n")
    assert 'a.yaml: line 4: steps[1].entr: unknown key; did you mean "enter"?' in err


@pytest.mark.parametrize(("name", "told"), [(".", "holds no .yaml"), ("no.yaml", "cannot be read")])
def test_nothing_to_run_is_not_a_pass(write, openbell, name, told):
    status, _, err = openbell(name)
    assert status == 2
    assert told in err


def test_the_junit_report(write, openbell):
    files = [
        write(GOOD, rest="mirror: 11", name="good.yaml"),
        write(WRONG, name="wrong.yaml"),
        write(UNREADABLE, name="unreadable.yaml"),
    ]
    openbell(*files, "--junit", "reports/junit.xml")
    root = ElementTree.parse("reports/junit.xml").getroot()
    counts = [[each.get(key) for key in ("tests", "failures", "errors")] for each in (root, *root)]
    assert counts == [["4", "1", "1"], ["2", "0", "0"], ["1", "1", "0"], ["1", "0", "1"]]
    assert root[0][1].get("name") == "A test [2019 trader=ouch42 mirrored]"
    assert "! A buy 100 11.02 | A buy 100 11.00" in root.find(".//failure").text
    assert "line 4" in root.find(".//error").get("message")


def test_the_files_text_stays_text(write, openbell):
    path = write(WRONG + '\n  note: "\\e[2J"')
    path.write_text(path.read_text().replace("A test", '"<b> & \\e[2J \\0"'))
    _, out, _ = openbell(path, "--junit", "junit.xml")
    assert "\x1b" not in out
    case = ElementTree.parse("junit.xml").find(".//testcase")
    assert case.get("name").startswith(r"<b> & \x1b[2J \x00")


def test_the_report_never_overwrites_a_scenario(write, openbell):
    first, second = write(GOOD, name="a.yaml"), write(GOOD, name="b.yaml")
    status, _, err = openbell("--junit", first, second)
    assert (status, first.read_text()) == (2, second.read_text())
    assert "such as report.xml" in err


def test_a_report_that_cannot_be_written(write, openbell):
    status, _, err = openbell(write(GOOD), "--junit", ".")
    assert status == 2
    assert "cannot be written" in err


def test_background_orders_are_shown_by_account(write, openbell):
    steps = """
        - enter: A buy 100 5.00
        - clock: 5s
        - supervisory_cancel: A
    """
    symbols = "[{symbol: ZVZZT, previous_close: 11.00, activity: calm}]"
    status, out, _ = openbell(write(steps, rest=f"settings: {{symbols: {symbols}}}"))
    assert status == 0, out
    assert "(MARKET) sell" in out
    assert "A sell" not in out


def test_a_second_run_carries_on_from_the_data_folder(write, openbell):
    rest = "settings: {data: {folder: kept}}"
    first = write("- enter: A buy 100 11.00", rest=rest)
    assert openbell(first)[0] == 0
    status, out, _ = openbell(write("- enter: B buy 200 10.99", rest=rest, name="next.yaml"))
    assert status == 0, out
    assert "(AAAA) buy 100 11.00" in out
    status, out, _ = openbell(first)  # OUCH ignores a token that was used today
    assert status == 1
    assert "carried on from the data folder" in out
