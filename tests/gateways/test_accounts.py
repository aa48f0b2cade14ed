import pytest

from exchange.settings import PortSettings
from exchange.settings.logins import Firms, account_key, password_matches


def port(name="a", protocol="ouch42", **others):
    return PortSettings(name=name, protocol=protocol, port=0, **others)


def test_an_open_port_gives_each_name_its_own_account():
    assert account_key(port(), "bot") == account_key(port(), "BOT")
    assert account_key(port(), "bot") != account_key(port(), "other")
    assert account_key(port(), "bot") != account_key(port("b"), "bot")
    assert account_key(port(), "bot") != account_key(port("b", username="bot"), "bot")


def test_ports_of_one_protocol_with_one_username_mirror_an_account():
    key = account_key(port(username="DESKA"), "deska")
    assert key is not None
    assert key == account_key(port("b", username="deska"), "DESKA")
    assert key != account_key(port("b", "rash", username="DESKA"), "DESKA")


@pytest.mark.parametrize("login", ["BOS", "", "BOß"])
def test_another_name_has_no_account(login):
    assert account_key(port(username="BOSS"), login) is None


def test_a_password_ignores_case():
    locked = port(password="Secret")
    assert password_matches(locked, "sECRET")
    assert not any(password_matches(locked, wrong) for wrong in ("", "Secre", "Secrét", "\udc80"))
    assert password_matches(port(), "anything")


@pytest.mark.parametrize(("login", "firm"), [("desk01", "DESK"), ("b1", "BXXX"), ("", "XXXX")])
def test_the_default_firm_comes_from_the_login(login, firm):
    assert Firms(port(), login).resolve("    ") == firm


def test_a_port_with_no_firm_takes_any_mpid():
    entered = ("ABCD", "abcd", "ABC", "AB1D", "ABCD\n")
    assert [Firms(port(), "bot").resolve(each) for each in entered] == ["ABCD", *[None] * 4]


def test_a_port_with_a_firm_takes_only_its_own():
    firms = Firms(port(firm="aaaa", firms=["BBBB"]), "bot")
    resolved = [firms.resolve(each) for each in ("", "AAAA", "BBBB", "CCCC")]
    assert resolved == ["AAAA", "AAAA", "BBBB", None]
