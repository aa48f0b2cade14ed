"""The pytest plugin, which provides the `openbell` fixture.

pytest loads this module in every project that has openbell installed. Such a project may have an
`exchange` module of its own, so nothing is imported from `exchange` until the fixture is used.
"""

from collections.abc import Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Final

import pytest

if TYPE_CHECKING:
    from exchange.testing import LocalExchange

_RUNNING: Final = pytest.StashKey["LocalExchange"]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "openbell(http=False, **settings): settings for the openbell fixture's exchange"
    )


@pytest.fixture
def openbell_settings() -> Mapping[str, Any]:
    """Gives the `openbell` fixture its settings. Override it, with the keys of a settings file."""
    return {}


@pytest.fixture
def openbell(
    request: pytest.FixtureRequest, openbell_settings: Mapping[str, Any]
) -> Iterator["LocalExchange"]:
    """Starts a fresh Nasdaq exchange on free ports, with the clock standing and empty books."""
    with _new_exchange(request.node, openbell_settings) as exchange:
        request.node.stash[_RUNNING] = exchange
        yield exchange
        del request.node.stash[_RUNNING]


@pytest.hookimpl(hookwrapper=True, tryfirst=True)  # the outermost, so that it overrules xfail
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    if (exchange := item.stash.get(_RUNNING, None)) is None:
        return
    report = outcome.get_result()
    if report.when == "call" and (error := exchange._take_internal_error()):
        if report.failed:
            report.sections.append(("the test's own failure", report.longreprtext))
        report.outcome, report.longrepr = "failed", str(error)
        vars(report).pop("wasxfail", None)
    if report.failed:
        report.sections.append(("openbell", _summary(exchange)))


def _summary(exchange: "LocalExchange") -> str:
    try:
        return exchange.summary()
    except Exception as error:  # raised from a hook, it would end the whole run
        return f"The orders' histories cannot be read: {error!r}"


def _new_exchange(item: pytest.Item, settings: object) -> "LocalExchange":
    from exchange.testing import LocalExchange
    from exchange.testing.settings import overlay

    markers = list(item.iter_markers("openbell"))  # the nearest first
    if not isinstance(settings, Mapping):
        why = f"openbell_settings must return a dict, not {type(settings).__name__}"
    elif any(marker.args for marker in markers):
        why = 'the marker takes only keywords, as in openbell(rulebook="2015")'
    else:
        try:
            return LocalExchange(**overlay(settings, *(it.kwargs for it in reversed(markers))))
        except ValueError as error:
            why = str(error)
    pytest.fail(f"openbell: {why}", pytrace=False)
