"""The pytest plugin, which provides the `openbell` fixture.

pytest loads this module in every project that has openbell installed. Such a project may have an
`exchange` or `protocols` module of its own. So nothing of ours is imported until the fixture is
used, and in such a project the exchange runs in a child process.
"""

import os
from collections.abc import Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Final, TypeAlias

import pytest

if TYPE_CHECKING:
    from exchange.testing import LocalExchange
    from openbell_remote import RemoteExchange
    from openbell_remote.child import Child

_Exchange: TypeAlias = "LocalExchange | RemoteExchange"
_RUNNING: Final = pytest.StashKey[_Exchange]()
_CHILD: Final = pytest.StashKey["Child"]()
_OPTIONS: Final = {
    "url": "the control API of a running exchange, which the openbell fixture then steers",
    "token": "that API's bearer token (default: OPENBELL_CONTROL_TOKEN)",
}


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("openbell")
    if group.options:  # `exchange.pytest_plugin` has this hook too
        return
    for name, text in _OPTIONS.items():
        group.addoption(f"--openbell-{name}", metavar=name.upper(), help=text)
        parser.addini(f"openbell_{name}", text)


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
) -> Iterator[_Exchange]:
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
    if report.when == "call" and (error := _internal_error(exchange)):
        if report.failed:
            report.sections.append(("the test's own failure", report.longreprtext))
        report.outcome, report.longrepr = "failed", str(error)
        vars(report).pop("wasxfail", None)
    if report.failed:
        report.sections.append(("openbell", _summary(exchange)))


def _internal_error(exchange: _Exchange) -> Exception | None:
    try:
        return exchange._take_internal_error()
    except Exception as error:  # the exchange has gone, which fails the test and not the run
        return error


def _summary(exchange: _Exchange) -> str:
    try:
        return exchange.summary()
    except Exception as error:  # raised from a hook, it would end the whole run
        return f"The orders' histories cannot be read: {error!r}"


def _new_exchange(item: pytest.Item, settings: object) -> _Exchange:
    markers = list(item.iter_markers("openbell"))  # the nearest first
    if not isinstance(settings, Mapping):
        why = f"openbell_settings must return a dict, not {type(settings).__name__}"
    elif any(marker.args for marker in markers):
        why = 'the marker takes only keywords, as in openbell(rulebook="2015")'
    else:
        try:
            return _open(item.config, [settings, *(it.kwargs for it in reversed(markers))])
        except (ValueError, OSError, RuntimeError) as error:
            why = str(error)
    pytest.fail(f"openbell: {why}", pytrace=False)


def _open(config: pytest.Config, layers: list[Mapping[str, Any]]) -> _Exchange:
    """Returns the exchange at the URL if one is given; otherwise a new one, here or in a child."""
    from openbell_remote import RemoteExchange
    from openbell_remote.child import ChildExchange, names_clash

    if url := _option(config, "url"):
        if keys := sorted({key for layer in layers for key in layer} - {"http"}):
            raise ValueError(
                f"the exchange at {url} is already running, so a test cannot set its "
                f"{', '.join(keys)}; leave the test out, or run it with no openbell URL"
            )
        token = _option(config, "token") or os.environ.get("OPENBELL_CONTROL_TOKEN")
        return RemoteExchange(url, token)
    if names_clash():
        return ChildExchange(_child(config), layers)

    from exchange.testing import LocalExchange
    from exchange.testing.settings import overlay

    return LocalExchange(**overlay(*layers))


def _option(config: pytest.Config, name: str) -> str:
    given = config.getoption(f"openbell_{name}", None)
    return str(config.getini(f"openbell_{name}") if given is None else given)


def _child(config: pytest.Config) -> "Child":
    from openbell_remote.child import Child

    child = config.stash.get(_CHILD, None)
    if child is None or not child.is_running():
        child = config.stash[_CHILD] = Child()
        config.add_cleanup(child.stop)
    return child
