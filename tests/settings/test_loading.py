import re
from datetime import datetime
from pathlib import Path

import pytest

from exchange.cli.init import EXAMPLE
from exchange.inputs.problems import Table
from exchange.inputs.text import InputError
from exchange.settings import PortSettings, Settings, SymbolSettings
from exchange.settings.environment import unused
from exchange.settings.loading import load_settings

FILE = """\
# café
[[symbols]]
symbol = "zvzzt"
previous_close = "11.00"

[[ports]]
name = "desk-a"
protocol = "RASH"
port = 0
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, **environment):
        Path("my.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_settings(Path("my.toml"), environment)

    return load


def message(load, text, **environment):
    with pytest.raises(InputError) as caught:
        load(text, **environment)
    return str(caught.value)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_file_reads_the_same_however_it_was_saved(load, encoding, line_end):
    settings = load(FILE.replace("\n", line_end).encode(encoding))
    assert settings.symbols == (SymbolSettings(symbol="ZVZZT", previous_close=11),)
    assert settings.ports == (PortSettings(name="desk-a", protocol="rash", port=0),)


def test_a_legacy_code_page_is_named(load):
    assert message(load, ("\n" + FILE).encode("cp1252")) == (
        "my.toml: line 2: byte 0xE9 is not UTF-8; "
        "the file may be in a legacy code page. Save it as UTF-8"
    )


@pytest.mark.parametrize(
    ("written", "price"),
    [("11", 110_000), ("11.0", 110_000), ('" 11.00"', 110_000), ("1.1e1", 110_000), ("0.0029", 29)],
)
def test_a_price_is_exact(load, written, price):
    assert load(FILE.replace('"11.00"', written)).symbols[0].previous_close == price


@pytest.mark.parametrize(
    "written", ["11.000000000000000001", "1e999999999", "nan", "true", "0", "-1", '"11,00"', "[1]"]
)
def test_a_wrong_price_is_refused(load, written):
    problem = message(load, FILE.replace('"11.00"', written))
    assert problem.startswith("my.toml: symbols[1].previous_close (zvzzt): ")


@pytest.mark.parametrize(
    "written", ['"2019-09-03 09:30"', '"2019/09/03 9:30:00"', "2019-09-03 09:30:00"]
)
def test_a_start_may_be_text_or_a_toml_time(load, written):
    assert load(f"{FILE}[clock]\nstart = {written}").clock.start == datetime(2019, 9, 3, 9, 30)


def test_a_version_may_be_a_number(load):
    assert load(FILE + "version = 1.0").ports[0].version == "1.0"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("frim = 1", 'ports[1].frim (desk-a): unknown key; did you mean "firm"?'),
        (
            'after_lock = "remian"',
            'after_lock (desk-a): "remian" is not known; did you mean "remain"?',
        ),
        (
            'after_lock = "remain"',
            "after_lock (desk-a): is for ouch42, ouch50, flite and flite-fix ports, not rash",
        ),
        ("market_maker = 7", "market_maker (desk-a): must be true or false"),
        ("seed = 2", "ports[1].seed (desk-a): unknown key; move it above the first [table]"),
        ("[clok]", 'clok: unknown key; did you mean "clock"?'),
        ('[[ports]]\nname = "b"\nport = 0', "ports[2].protocol (b): is missing; add it"),
        ("firm = AAAA", 'put text in "quotes"'),
        ("firm = \u201cAAAA\u201d", "not curly ones"),
        ("```", "remove the Markdown fences"),
        ("trade_now = True", "true or false in lower case"),
        ("login_timeout_s = 1,5", "no comma"),
        ("firms = " + "[" * 5000, "too deeply nested"),
        ('"\\u001b[2J" = 1', "ports[1].\\x1b[2J (desk-a): unknown key"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_gets_file_key_and_fix(load, line, expected):
    problem = message(load, FILE + line)
    assert problem.startswith("my.toml: ")
    assert expected in problem
    assert "\n" not in problem


@pytest.mark.parametrize(
    "line", ["password = hunter2", 'pasword = "hunter2"', 'password = "hunter2é"']
)
def test_a_message_does_not_show_a_password(load, line):
    assert "hunter2" not in message(load, FILE + line)


def test_a_file_lists_its_own_symbols_and_ports(load):
    assert "add a [[symbols]] table" in message(load, "seed = 2")
    assert "add a [[ports]] table" in message(load, '[[symbols]]\nsymbol = "A"')
    assert "double brackets" in message(load, FILE.replace("[[ports]]", "[ports]"))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"none\.toml: cannot be read"):
        load_settings(None, {"OPENBELL_CONFIG": str(tmp_path / "none.toml")})


def test_the_environment_overrides_the_file(load):
    settings = load(
        "seed = 5\n" + FILE,
        OPENBELL_SEED="7",
        OPENBELL_RULEBOOK="",
        OPENBELL_CLOCK_SPEED="0",
        OPENBELL_CONTROL_ALLOWED_HOSTS="a.test, b.test",
        OPENBELL_PORTS_DESK_A_TRADE_NOW="true",
        OPENBELL_SYMBOLS_ZVZZT_PREVIOUS_CLOSE="12.5",
    )
    assert (settings.seed, settings.rulebook, settings.clock.speed) == (7, "2019", 0)
    assert settings.control.allowed_hosts == ("a.test", "b.test")
    assert settings.ports[0].trade_now
    assert settings.symbols[0].previous_close == 125_000


def test_the_environment_overrides_the_defaults_and_the_command_line_overrides_it():
    environment = {"OPENBELL_PORTS_RASH_PORT": "0", "OPENBELL_HOST": "localhost"}
    settings = load_settings(None, environment, host="::1")
    assert [port.port for port in settings.ports[:4]] == [9401, 9402, 0, 9404]
    assert settings.host == "::1"


def test_a_wrong_variable_is_blamed_and_not_the_file(load):
    problem = message(load, FILE, OPENBELL_CONTROL_PORT="x")
    assert problem == 'OPENBELL_CONTROL_PORT: must be a number from 0 to 65535, not "x"'


def test_a_variable_that_is_no_setting_is_reported():
    environment = {"OPENBELL_SEEED": "1", "OPENBELL_PORTS_FIX_PORT": "1", "HOME": "/"}
    assert unused(Settings(), environment) == {"OPENBELL_SEEED": "OPENBELL_SEED"}


def test_the_example_is_the_defaults_and_all_its_switched_off_lines_work(load):
    example = EXAMPLE.read_text()
    assert load(example) == Settings()
    assert load(re.sub(r"(?m)^# (\w+ = |\[\[)", r"\1", example)).ports[0].username == "DESKA"


def test_the_manual_names_every_key():
    docs = Path(__file__).parents[2] / "docs"
    manual = (docs / "settings.md").read_text() + (docs / "limits.md").read_text()
    keys = {*SymbolSettings.model_fields, *PortSettings.model_fields}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, Table):
            keys |= {f"{name}.{key}" for key in type(field.default).model_fields}
        elif not isinstance(field.default, tuple):
            keys.add(name)
    assert {key for key in keys if f"`{key}`" not in manual} == set()


def test_a_variable_that_is_not_utf_8_is_blamed(load):
    assert message(load, FILE, OPENBELL_SEED="7\udc9d").endswith('not "7\\udc9d"')
