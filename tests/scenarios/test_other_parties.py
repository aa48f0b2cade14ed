from exchange.scenarios.runner import play
from exchange.scenarios.runs import load


def test_another_party_rests_and_trades(write):
    steps = """
        - other_party: X sell 300 11.02
          book: X sell 300 11.02
        - enter: A buy 100 11.02
          messages: [A accepted, A executed 100 11.02]
          book: X sell 200 11.02
    """
    results = [play(run) for run in load(write(steps, rest="mirror: 11.00"))]
    assert [(each.error, each.mismatches) for each in results] == [("", [])] * 2


def test_another_partys_reject_is_a_mistake_in_the_file(write):
    (run,) = load(write("- other_party: sell 100 11.001"))
    assert "it was rejected" in play(run).error


def test_a_calm_market_runs_twice_on_a_data_folder(write):
    symbols = "[{symbol: ZVZZT, previous_close: 11.00, activity: calm}]"
    steps = "- clock: 5s\n- enter: A buy 100 11.20 ioc\n  messages: any"
    (run,) = load(write(steps, rest=f"settings: {{symbols: {symbols}, data: {{folder: d}}}}"))
    assert [(it.passed, it.resumed) for it in (play(run), play(run))] == [
        (True, False),
        (True, True),
    ]
