from xml.etree import ElementTree

from exchange.markup.junit import Case, Problem, Suite, render


def test_totals_are_counted_from_the_cases():
    tags = ("failure", "failure", "error", "skipped")
    troubled = Suite("a", [Case("c", "n", 0, Problem(tag, "why")) for tag in tags], 1.5)
    root = ElementTree.fromstring(render("all", [troubled, Suite("b", [Case("c", "n", 0)], 0.25)]))
    keys = ("tests", "failures", "errors", "time")
    assert [root.get(key) for key in keys] == ["5", "2", "1", "1.750"]
    assert [root[0].get(key) for key in (*keys, "skipped")] == ["4", "2", "1", "1.500", "1"]
    assert not list(root[1][0])


def test_text_stays_text():
    case = Case("c", "<b>\0", 0, Problem("failure", "&\x1b", "one\n</failure>"), "\x07")
    element = ElementTree.fromstring(render("all", [Suite("s", [case], 0)])).find(".//testcase")
    assert element.get("name") == r"<b>\x00"
    assert element[0].get("message") == r"&\x1b"
    assert [each.text for each in element] == ["one\n</failure>", r"\x07"]
