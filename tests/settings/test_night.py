"""The settings of the Night Session."""

import pytest

from exchange.settings import Settings

ON = {"rulebook": "2026", "clock": {"schedule": "nasdaq"}, "night_session": {"enabled": True}}
DAY = {"name": "day", "protocol": "fix", "port": 0, "username": "SAME"}
NIGHT = DAY | {"name": "night", "night": True}


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"rulebook": "2019"}, "has no Night Session"),
        ({"clock": {}}, "set clock.schedule"),
        ({"night_session": {"end": "04:01"}}, "must be a time from"),
        ({"night_session": {}, "ports": [NIGHT]}, "set night_session.enabled"),
        ({"ports": [NIGHT | {"protocol": "rash"}]}, "not rash"),
        ({"ports": [DAY, NIGHT]}, "cannot mirror"),
    ],
)
def test_refusals(changes, why):
    with pytest.raises(ValueError, match=why):
        Settings(**ON | changes)


def test_the_end():
    settings = Settings(**ON | {"night_session": {"enabled": True, "end": "3:55"}})
    assert settings.rules().night.gap_ns == 300 * 10**9
