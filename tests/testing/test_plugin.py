"""Each run is a process with no plugins but those named, whether or not ours is installed."""

import re
import tomllib

import pytest

from tests.support.dockerfile import ROOT

pytest_plugins = ["pytester"]

PLUGIN = "-p", "exchange.pytest_plugin"
SEND = """
import asyncio, pytest
from exchange.clients import Order, OuchClient

def send(openbell):
    async def main():
        port = openbell.ports["ouch42"]
        async with await OuchClient.connect(openbell.host, port, "BOT") as client:
            await client.enter("A", Order("buy", 100, "ZVZZT", "11.00"))
            await client.cancel("NEVER")
    asyncio.run(main())
"""


@pytest.fixture
def project(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return pytester


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def install_entry_point(project):
    points = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    ((name, module),) = points["pytest11"].items()
    metadata = project.mkdir("openbell-0.dist-info")
    (metadata / "METADATA").write_text("Name: openbell\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text(f"[pytest11]\n{name} = {module}\n")
    return name


def test_the_entry_point_imports_nothing_so_a_project_may_have_its_own_exchange(project):
    name = install_entry_point(project)
    project.makepyfile(exchange="OURS = False")
    project.makepyfile("""
        import sys

        def test_idle(pytestconfig):
            assert pytestconfig.pluginmanager.has_plugin("openbell")
            heavy = "exchange", "protocols", "pydantic", "structlog", "fastapi"
            loaded = {name for name in sys.modules if name.startswith(heavy)}
            assert loaded == set()
            import exchange
            assert exchange.OURS is False
    """)
    project.runpytest_subprocess("-p", name).assert_outcomes(passed=1)


def test_it_is_loaded_once_when_named_as_well_as_installed(project):
    name = install_entry_point(project)
    project.makepyfile("def test_fails(openbell): assert openbell.orders()")
    result = project.runpytest_subprocess(*PLUGIN, "-p", name)
    result.assert_outcomes(failed=1)
    assert result.stdout.str().count("No order reached the exchange.") == 1


def test_the_examples_of_the_docs_pass_under_xdist(project):
    sources = examples("pytest.md") + examples("bots.md")
    project.makepyfile(**{f"test_{number}": source for number, source in enumerate(sources)})
    (project.path / "scripts").symlink_to(ROOT / "scripts")
    others = "-p", "xdist.plugin", "-n", "2", "-p", "pytest_asyncio.plugin", "--asyncio-mode=auto"
    project.runpytest_subprocess(*PLUGIN, *others, "--strict-markers").assert_outcomes(passed=4)


PASSING = """
import gc, logging, structlog

pytestmark = pytest.mark.openbell(clock={"start": "2020-01-02 11:00"}, ports=[{"protocol": "fix"}])
ouch = pytest.mark.openbell(ports=[{"protocol": "ouch42"}], http=False)

@pytest.fixture
def openbell_settings():
    return {"clock": {"start": "2021-01-04 12:00"}, "symbols": [{"symbol": "ZVZZT"}], "http": True}

def state():
    loggers = [logging.getLogger(name) for name in (None, "asyncio", "uvicorn.access")]
    return (
        [(each.level, each.propagate, list(each.handlers)) for each in loggers],
        structlog.is_configured(), gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(),
    )

def test_logging_and_the_collector_are_left_alone(request):
    before = state()
    assert request.getfixturevalue("openbell").url
    assert state() == before

@ouch
@pytest.mark.parametrize("turn", range(2))
def test_each_is_fresh_and_silent(openbell, turn, capfd):
    assert (openbell.orders(), list(openbell.ports)) == ([], ["ouch42"])
    assert openbell.now().startswith("2020-01-02T11:00:00.000000")
    send(openbell)
    openbell.advance(1)
    openbell.inject("reject")
    assert len(openbell.orders()) == 1
    assert capfd.readouterr() == ("", "")
    with pytest.raises(ValueError, match="no symbol"):
        openbell.book("ZWZZT")
"""


def test_settings_layers_and_isolation(project):
    project.makepyfile(SEND + PASSING)
    result = project.runpytest_subprocess(*PLUGIN, "-W", "error", "-rA")
    result.assert_outcomes(passed=3)
    result.stdout.no_fnmatch_line("*- openbell -*")


FAILING = """
def test_fails(openbell):
    openbell.set_quote("ZVZZT", "10.98", "11.00")
    send(openbell)
    assert openbell.order("A").status == "filled"

@pytest.mark.parametrize("_", [0, pytest.param(1, marks=pytest.mark.xfail)])
def test_bug(openbell, _):
    vars(openbell._thread.exchange.faults).update(rejects=True, screen=lambda command: 1 / 0)
    send(openbell)

@pytest.mark.openbell(rulebok="2015")
def test_misspelt(openbell): ...

@pytest.mark.openbell("2015")
def test_positional(openbell): ...

class TestNoReturn:
    @pytest.fixture
    def openbell_settings(self): ...
    def test_it(self, openbell): ...
"""


def test_what_failures_print(project):
    project.makepyfile(SEND + FAILING)
    result = project.runpytest_subprocess(*PLUGIN)
    result.assert_outcomes(failed=3, errors=3)
    bug = ["openbell had an internal error*", "on port ouch42:", "ZeroDivisionError*"]
    result.stdout.fnmatch_lines(
        [
            'openbell: rulebok: unknown key; did you mean "rulebook"?',
            "openbell: the marker takes only keywords*",
            "openbell: openbell_settings must return a dict, not NoneType",
            "*- openbell -*",
            "    *4702(b)(1)*",
            "warning unknown_order for BOT on ouch42: *",
            *bug,
            *bug,
        ]
    )
    shown = re.search(r"```text\n(.*?)```", (ROOT / "docs/pytest.md").read_text(), re.DOTALL)
    assert shown[1] in result.stdout.str()
