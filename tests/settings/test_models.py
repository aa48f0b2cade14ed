from fractions import Fraction

import pytest
from pydantic import ValidationError

from exchange.core.policy import AfterSlide, Protocol
from exchange.core.rulebook import EDITIONS, ChangeLimits, Fees, Rulebook, Security
from exchange.core.terms import SelfMatch
from exchange.settings import PortSettings, Settings
from exchange.settings.ports import ONLY_ON


def port(protocol="ouch42", **others):
    return PortSettings(**{"name": "a", "protocol": protocol, "port": 0} | others)


def test_with_no_settings_the_ports_are_open_and_the_symbols_are_test_symbols():
    settings = Settings()
    assert (settings.host, settings.control.port) == ("127.0.0.1", 9400)
    assert [(each.name, each.port, each.username) for each in settings.ports] == [
        ("ouch42", 9401, None),
        ("ouch50", 9402, None),
        ("rash", 9403, None),
        ("fix", 9404, None),
        ("flite", 9405, None),
        ("flite-fix", 9406, None),
        ("qix", 9407, None),
        ("itch", 9410, None),
    ]
    assert [each.security() for each in settings.symbols] == [
        Security(symbol, 110_000, 1) for symbol in ("ZVZZT", "ZWZZT", "ZXZZT")
    ]
    assert settings.rules() == Rulebook()


def test_the_rulebook_takes_its_figures_exactly():
    settings = Settings(rulebook=2015, change_limits={"other": 5}, fees={"rebate": "0.0001"})
    fees = Fees(Fraction(3, 1000), Fraction(1, 10_000))
    assert settings.rules() == Rulebook(EDITIONS["2015"], ChangeLimits(other=5), fees)


def test_a_ports_choices_reach_its_policy():
    policy = port("OUCH42", after_lock="Display", self_match="Cancel-Oldest").policy()
    assert policy.protocol is Protocol.OUCH
    assert policy.after_lock is AfterSlide.DISPLAY
    assert policy.after_cross is AfterSlide.CANCEL
    assert policy.self_match is SelfMatch.CANCEL_OLDEST


def test_dumped_settings_read_back_the_same():
    assert Settings(**Settings().model_dump()) == Settings()


def test_a_version_defaults_by_protocol():
    assert (port("ouch42").version, port("rash").version) == ("2018", "1.1")


def test_the_table_of_protocols_names_real_settings():
    assert ONLY_ON.keys() <= PortSettings.model_fields.keys()


@pytest.mark.parametrize(
    ("protocol", "setting"),
    [
        ("qix", {"trade_now": True}),
        ("ouch42", {"comp_id": "NSDQ"}),
        ("rash", {"after_cross": "remain"}),
        ("rash", {"honor_reset_seq_num": False}),
        ("fix", {"after_lock": "display"}),
        ("fix", {"version": "4.2"}),
        ("fix", {"silence_timeout_s": 5}),
    ],
)
def test_a_setting_of_another_protocol_is_an_error(protocol, setting):
    with pytest.raises(ValidationError, match=f"ports, not {protocol}"):
        port(protocol, **setting)


def test_a_default_is_allowed_on_any_protocol():
    assert port("ouch42", trade_now=False) == port("ouch42")
    assert port("rash", after_cross="cancel") == port("rash")


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"after_cross": "display"}, "use one of: cancel, remain"),
        ({"username": "SEVENUP"}, "room for 6"),
        ({"password": "elevenchars"}, "room for 10"),
        ({"firm": "AB1"}, "MPID"),
        ({"firms": ["BBBB"]}, "default one"),
        ({"version": "1.1"}, "2018, 2025"),
        ({"port": True}, "from 0 to 65535"),
        ({"port": "94.5"}, "whole number"),
        ({"login_timeout_s": "nan"}, "from 0.01"),
    ],
)
def test_a_wrong_value_is_refused(setting, words):
    with pytest.raises(ValidationError, match=words):
        port(**setting)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"ports": [port(), port(name="A")]}, r"a is already used by ports\[1\]"),
        ({"ports": [port(port=5), port(name="b", port=5)]}, "5 is already used"),
        ({"ports": [port(port=9400)]}, "is the control port"),
        ({"symbols": [{"symbol": "A"}, {"symbol": "a"}]}, "A is already used"),
        ({"symbols": [{"symbol": "A", "previous_close": 11.02}]}, "not exact"),
        ({"rulebook": "2015", "ports": [port("rash", trade_now=True)]}, "no Trade Now"),
        ({"rulebook": "2015", "ports": [port(midpoint_trade_now=True)]}, "no Trade Now"),
        ({"ports": [port(username="A"), port(name="b", username="a", version=2025)]}, "same vers"),
        ({"clock": {"start": "2019-03-10 02:30:00"}}, "daylight saving"),
        ({"clock": {"speed": "inf"}}, "from 0 to 10000"),
        ({"symbols": [{"symbol": "A", "activity": "calm"}]}, "trades about it"),
        ({"symbols": [{"symbol": "A", "tick_pilot_group": 4}]}, "from 1 to 3"),
        ({"ports": [{"name": "a", "protocol": "quix", "port": 0}]}, 'did you mean "qix"'),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, words):
    with pytest.raises(ValidationError, match=words):
        Settings(**settings)


def test_a_password_is_never_shown():
    assert "hunter2" not in repr(port(password="hunter2"))
    with pytest.raises(ValidationError) as caught:
        port(password="hunter2 hunter2")
    assert "hunter2" not in str(caught.value)


def test_a_risk_list_of_one_needs_no_brackets():
    (table,) = Settings(risk=[{"firm": "ABCD", "restricted": "zwzzt"}]).risk
    assert table.restricted == ("ZWZZT",)
