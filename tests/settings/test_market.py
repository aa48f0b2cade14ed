"""The routing table, the pilot's groups and the protections."""

from pathlib import Path

import pytest

from exchange.core.routing.venues import Venue
from exchange.core.rulebook import Protections, Rulebook
from exchange.inputs.text import InputError
from exchange.settings.loading import load_settings

CONFIG = Path(__file__).parents[2] / "config"
LEAST = '[[ports]]\nname = "a"\nprotocol = "rash"\nport = 0\n[[symbols]]\nsymbol = "A"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, **environment):
        (tmp_path / "s.toml").write_text(LEAST + text)
        return load_settings(tmp_path / "s.toml", environment)

    return load


def test_a_file_without_them_has_the_rulebooks_own(load):
    assert load("").rules() == Rulebook()


def test_listed_venues_replace_the_table():
    settings = load_settings(CONFIG / "routing.toml", {})
    assert settings.rules().routing_table == (
        Venue("XBOS", latency_ns=100_000, low_fee=True),
        Venue("DARK", protected=False, latency_ns=2_000_000, low_fee=True),
        Venue("ARCX", latency_ns=250_000_000),
    )
    assert [each.security().tick_pilot_group for each in settings.symbols] == [0, 3]


def test_variables_reach_the_default_table_and_the_protections(load):
    rules = load(
        "", OPENBELL_VENUES_XPSX_LATENCY_MS="1.5", OPENBELL_PROTECTIONS_PRICE_BANDS="false"
    ).rules()
    assert rules.routing_table[1] == Venue("XPSX", latency_ns=1_500_000)
    assert rules.protections == Protections(price_bands=False)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[venues]]\nmic = "xnas"', "venues[1].mic (xnas): XNAS is this exchange"),
        ('[[venues]]\nmic = "ARCX"\n[[venues]]\nmic = "arcx"', "already used by venues[1]"),
        ('[[venues]]\nmic = "ARCX"\nlatency_ms = -1', "from 0 to 60000"),
        ('[venues]\nmic = "ARCX"', "double brackets"),
        ("tick_pilot_group = 0", "from 1 to 3"),
        ("[protections]\nprice_band = false", 'did you mean "price_bands"'),
    ],
)
def test_a_mistake_is_named(load, text, words):
    with pytest.raises(InputError) as error:
        load(text)
    assert words in str(error.value)
