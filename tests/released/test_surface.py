"""Checks that nothing of the released surface has gone or changed. Additions are allowed.

surface.txt has one fact a line, and ` > ` leads from a thing to a part of it. At a release, run
this from the root of the released source to print the file anew:

    PYTHONPATH=. python tests/released/test_surface.py
"""

import argparse
import asyncio
import dataclasses
import enum
import http.client
import importlib
import inspect
import json
import pkgutil
import re
import shlex
import subprocess
import sys
import tempfile
import typing
from collections.abc import Mapping
from contextlib import redirect_stdout
from functools import cache
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import pytest
from fastapi import FastAPI
from pydantic import BaseModel

import exchange
from exchange import clients, testing
from exchange.cli import main
from exchange.core.quotes import AwayQuote
from exchange.server import Exchange
from exchange.settings import Fault, Settings

RELEASED = Path(__file__).with_name("surface.txt")
REQUIRED = ": required"
JUNK = "?!?"
EXCHANGE_MEMBERS = {
    *("__init__", "__aenter__", "__aexit__", "ports", "control_port", "set_away_quote"),
    *("hand_back_quote", "set_activity", "advance_clock", "travel", "set_clock_speed", "inject"),
    *("remove_fault", "clear_faults", "fill", "cancel", "reset"),
}
SPECIAL = {"__init__", "__enter__", "__exit__", "__aenter__", "__aexit__", "__aiter__", "__anext__"}
CONSOLE_QUERIES = {
    "setup": "",
    "symbols": "",
    "snapshot": "symbol=ZVZZT&only_open=false",
    "queue": "symbol=ZVZZT&side=bid&price=11.00",
    "messages": "",
}
PLUGIN_PROBE = """
def test_probe(request, openbell, openbell_settings):
    for name in "openbell", "openbell_settings":
        scope = request._fixturemanager.getfixturedefs(name, request.node)[-1].scope
        print(f"\\npytest > fixture {name}: scope {scope}")
    print("pytest > fixture openbell: gives", type(openbell).__name__)
    print("pytest > fixture openbell_settings: default", dict(openbell_settings))
    for line in request.config.getini("markers"):
        if line.startswith("openbell"):
            print("pytest > marker", line.partition(":")[0])
"""


def incompatibilities(released, present):
    """Lists the facts that went, and what is newly required of something that was released."""
    gone = [f"gone or changed: {it}" for it in released - present if not it.endswith(REQUIRED)]
    demands = [
        f"newly required: {it.removesuffix(REQUIRED)}"
        for it in present - released
        if it.endswith(REQUIRED) and it.rpartition(" > ")[0] in released
    ]
    return sorted(gone + demands)


def show(value):
    """Writes a default without the name of any class."""
    if isinstance(value, enum.Enum):
        return show(value.value)
    if isinstance(value, BaseModel):
        return "{...}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(show, value))}]"
    if callable(value):
        return value.__name__
    return json.dumps(value, default=str)


def offered(read):
    """Gives the choices that a validator lists when it refuses a word."""
    try:
        read(JUNK)
    except (ValueError, TypeError, AttributeError, argparse.ArgumentTypeError) as error:
        if found := re.search(r"one of:? ([\w., -]+)", str(error)):
            return found[1].removesuffix(" ...").strip().split(", ")
    return []


def choices(at, values):
    return [f"{at}: choice {show(value)}" for value in values]


def signature_facts(at, function):
    yield at
    yield f"{at}: {'async' if inspect.iscoroutinefunction(function) else 'plain'} call"
    given = inspect.signature(function).parameters.values()
    for index, each in enumerate(it for it in given if it.name != "self"):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{at}: takes {each.kind.description}"
            continue
        here = f"{at} > {each.name}"
        if each.kind != each.KEYWORD_ONLY:
            yield f"{here}: position {index}"
        if each.kind != each.POSITIONAL_ONLY:
            yield f"{here}: by keyword"
        is_required = each.default is each.empty
        yield here + (REQUIRED if is_required else f": default {show(each.default)}")


def result_facts(at, hint, seen=()):
    """Yields the fields of what a method returns, nested ones too."""
    for part in typing.get_args(hint):
        yield from result_facts(at, part, seen)
    if not isinstance(hint, type) or hint in seen:
        return
    parts = {}
    if issubclass(hint, BaseModel):
        parts = {name: field.annotation for name, field in hint.model_fields.items()}
    elif dataclasses.is_dataclass(hint) or hasattr(hint, "_fields"):
        parts = typing.get_type_hints(hint)
    elif issubclass(hint, enum.Enum):
        yield from choices(at, hint)
    for name, part in parts.items():
        yield f"{at} > {name}"
        yield from result_facts(f"{at} > {name}", part, (*seen, hint))


def member_names(cls):
    ours = [it for it in cls.__mro__ if it.__module__.startswith(("exchange", "openbell"))]
    names = {name for each in ours for name in (*vars(each), *inspect.get_annotations(each))}
    for each in ours:
        if "__init__" in vars(each) and not dataclasses.is_dataclass(each):
            names.update(re.findall(r"self\.(\w+)(?::[^=\n]+)? = ", inspect.getsource(each)))
    if hasattr(cls, "connect"):  # `connect` is the only public way to make a client
        names.discard("__init__")
    return {name for name in names if name in SPECIAL or not name.startswith("_")}


def class_facts(at, cls, only=None):
    yield at
    for base in cls.__mro__[1:-1]:
        if base.__module__ in ("builtins", "enum") or base.__name__ in clients.__all__:
            yield f"{at}: is a {base.__name__}"
    if issubclass(cls, enum.Enum):
        yield from (f"{at} > {it.name}: value {show(it)}" for it in cls)
        return
    if dataclasses.is_dataclass(cls) and cls.__dataclass_params__.frozen:
        yield f"{at}: frozen dataclass"
    if hasattr(cls, "_fields"):
        yield from signature_facts(f"{at} > __new__", cls)
    for name in filter(lambda it: only is None or it in only, member_names(cls)):
        yield (here := f"{at} > {name}")
        if inspect.isroutine(member := getattr(cls, name, None)):
            yield from signature_facts(here, member)
            if cls is testing.LocalExchange:
                yield from result_facts(f"{here} > result", typing.get_type_hints(member)["return"])


def python_facts():
    for module in clients, testing:
        for name in module.__all__:
            at, value = f"python > {module.__name__}.{name}", getattr(module, name)
            yield from (class_facts if isinstance(value, type) else signature_facts)(at, value)
    yield from class_facts("python > exchange.server.Exchange", Exchange, EXCHANGE_MEMBERS)
    fields = {"__init__", *inspect.signature(AwayQuote).parameters}
    yield from class_facts("python > exchange.core.quotes.AwayQuote", AwayQuote, fields)
    yield from schema_facts("python > exchange.settings.Fault", Fault.__pydantic_core_schema__, {})
    for name in "inet42.xml", "flite42.xml":
        if (files("protocols") / "fix" / name).is_file():
            yield f"python > file protocols/fix/{name}"


def run_python(*words, folder):
    """Runs Python on the same `exchange` as this process has."""
    root = str(Path(exchange.__file__).parents[1])
    start = f"import runpy, sys; sys.path.insert(0, {root!r}); "
    start += "runpy.run_module(sys.argv.pop(1), run_name='__main__', alter_sys=True)"
    command = [sys.executable, "-c", start, *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def pytest_facts():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_probe.py").write_text(PLUGIN_PROBE)
        common = "pytest", "-qs", "-p", "no:schemathesis", "--tb=line"
        off, on = ("-p", "no:openbell"), ("-p", "exchange.pytest_plugin")
        output = run_python(*common, "--disable-plugin-autoload", *on, folder=folder).stdout
        if "1 passed" in output:
            yield "pytest > option -p exchange.pytest_plugin"
        yield from (line for line in output.splitlines() if line.startswith("pytest > "))
        if "fixture 'openbell' not found" in run_python(*common, *off, folder=folder).stdout:
            yield "pytest > option -p no:openbell"


def parser_for(word):
    """Gives the parser that `main` builds for this first word."""
    stop = patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with stop as parse, pytest.raises(SystemExit):
        main([word])
    return parse.call_args.args[0]


def commands_of(parser):
    found = (it for it in parser._actions if isinstance(it, argparse._SubParsersAction))
    return {name: each for action in found for name, each in action.choices.items()}


def parser_facts(at, parser):
    yield at
    for index, action in enumerate(parser._actions):
        position = sum(not it.option_strings for it in parser._actions[:index])
        for name in action.option_strings or [f"argument {position}"]:
            yield (here := f"{at} > {name}")
            count = 1 if action.nargs in (None, "?") else action.nargs
            yield f"{here}: takes {'many' if count in ('*', '+') else count}"
            if isinstance(action, argparse._AppendAction):
                yield f"{here}: repeats"
            if action.required:
                yield here + REQUIRED
            elif action.default not in (None, argparse.SUPPRESS):
                yield f"{here}: default {show(action.default)}"
            yield from choices(here, action.choices or offered(action.type or str))
            if listed := re.match(r"(?:[\w.-]+, )+[\w.-]+ or [\w.-]+", action.help or ""):
                yield from choices(here, re.split(", | or ", listed[0]))
    for name, each in commands_of(parser).items():
        yield from parser_facts(f"{at} {name}", each)


def command_facts():
    for name in commands_of(parser_for("--help")):
        yield from parser_facts(f"command > {name}", commands_of(parser_for(name))[name])
    if "serve" in run_python("exchange", "--help", folder=RELEASED.parent).stdout:
        yield "command > python -m exchange"


def schema_facts(at, schema, definitions):
    """Yields the keys, defaults and choices in a pydantic core schema."""
    definitions = definitions | {it["ref"]: it for it in schema.get("definitions", ())}
    yield at
    if schema["type"] == "definition-ref":
        yield from schema_facts(at, definitions[schema["schema_ref"]], definitions)
    if "default" in schema:
        yield f"{at}: default {show(schema['default'])}"
    yield from choices(at, schema.get("members") or schema.get("expected") or ())
    if schema["type"] == "function-before" and schema["function"]["type"] == "no-info":
        yield from choices(at, offered(schema["function"]["function"]))
    if isinstance(words := getattr(schema.get("cls"), "flags", None), Mapping):
        yield from (f"{at}: word {word} sets {it[0]} {show(it[1])}" for word, it in words.items())
        yield from (f"{at}: slot {n} is {name}" for n, name in enumerate(schema["cls"].slots))
    for name, field in schema.get("fields", {}).items():
        here = f"{at} > {field.get('validation_alias', name)}"
        if field["schema"]["type"] != "default":
            yield here + REQUIRED
        yield from schema_facts(here, field["schema"], definitions)
    for key in "schema", "items_schema", "values_schema", "choices":
        inner = schema.get(key, [])
        for each in inner if isinstance(inner, list) else [inner]:
            yield from schema_facts(at, each, definitions)


def settings_facts():
    yield from schema_facts("settings", Settings.__pydantic_core_schema__, {})
    for protocol in "ouch42", "rash":
        at = f"settings > ports > version on {protocol}"

        def read(version, protocol=protocol):
            port = {"name": "p", "protocol": protocol, "port": 0, "version": version}
            return Settings(ports=[port]).ports[0].version

        yield from choices(at, offered(read))
        yield f"{at}: default {show(read(''))}"


def find(package, name):
    """Finds a private name in whichever module of a package has it."""
    path = importlib.import_module(package).__path__
    for module in pkgutil.walk_packages(path, f"{package}."):
        if found := getattr(importlib.import_module(module.name), name, None):
            return found
    raise LookupError(f"{package} has no {name}; give this test its new name")


def environment_facts():
    settings = Settings(
        symbols=[{"symbol": "ZVZZT"}],
        ports=[{"name": "desk", "protocol": "ouch42", "port": 0}],
        venues=[{"mic": "XBOS"}],
    )
    rows = {"symbols": "symbols_zvzzt", "ports": "ports_desk", "venues": "venues_xbos"}
    names = {"config"}
    for key, value in settings.model_dump().items():
        table = value[0] if key in rows else value
        parts = table if isinstance(table, dict) else ()
        names |= {key, *(f"{rows.get(key, key)}_{part}" for part in parts)}
    given = {f"OPENBELL_{name}".upper(): "1" for name in names}
    unused = find("exchange.settings", "unused")(settings, given)
    yield from (f"environment > {name}" for name in given if name not in unused)
    with tempfile.TemporaryDirectory() as folder:
        client = "import os; open('names', 'w').write(' '.join(os.environ))"
        words = "--protocol", "ouch42", "--port", "0", "--http-port", "0"
        command = shlex.join([sys.executable, "-c", client])
        run_python("exchange", "certify", *words, "--run", command, folder=folder)
        for name in re.findall(r"OPENBELL_CERTIFY_\w+", Path(folder, "names").read_text()):
            yield f"environment > {name}"


def scenario_facts():
    model = find("exchange.scenarios", "Scenario")
    yield from schema_facts("scenario", model.__pydantic_core_schema__, {})


def json_schema_facts(at, schema, document, is_input, seen=()):
    if reference := schema.get("$ref"):
        if reference not in seen:
            named = document["components"]["schemas"][reference.rpartition("/")[2]]
            yield from json_schema_facts(at, named, document, is_input, (*seen, reference))
    elif schema.get("type", "null") != "null":
        yield f"{at}: type {schema['type']}"
    yield at
    yield from choices(at, schema.get("enum", [schema["const"]] if "const" in schema else ()))
    if is_input and "default" in schema:
        yield f"{at}: default {show(schema['default'])}"
    for name, part in schema.get("properties", {}).items():
        yield from json_schema_facts(f"{at} > {name}", part, document, is_input, seen)
        if name in schema.get("required", ()):
            yield f"{at} > {name}{REQUIRED if is_input else ': always sent'}"
    inner = [part for key in ("anyOf", "oneOf", "allOf") for part in schema.get(key, ())]
    for part in (*inner, schema.get("items"), schema.get("additionalProperties")):
        if isinstance(part, dict):
            yield from json_schema_facts(at, part, document, is_input, seen)


def route_facts(prefix, document):
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            yield (at := f"{prefix} {method.upper()} {path}")
            inputs = {f"{it['in']} {it['name']}": it for it in route.get("parameters", ())}
            if body := route.get("requestBody"):
                inputs["body"] = body | body["content"]["application/json"]
            for name, each in inputs.items():
                yield from json_schema_facts(f"{at} > {name}", each["schema"], document, True)
                if each.get("required"):
                    yield f"{at} > {name}{REQUIRED}"
            for status, reply in route["responses"].items():
                schema = reply.get("content", {}).get("application/json", {}).get("schema", {})
                if status != "422":  # FastAPI's own entry, which is not what the exchange sends
                    yield from json_schema_facts(f"{at} > reply {status}", schema, document, False)


def value_facts(at, value):
    for each in value if isinstance(value, list) else ():
        yield from value_facts(at, each)
    for key, each in value.items() if isinstance(value, dict) else ():
        yield f"{at} > {key}"
        yield from value_facts(f"{at} > {key}", each)


def get(port, path):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", path)
        reply = connection.getresponse()
        return reply.read().decode() if reply.status == 200 else ""
    finally:
        connection.close()


async def served_facts():
    """Reads the routes of an exchange that has orders, a trade, a warning and a fault to show."""
    settings = Settings(
        symbols=[{"symbol": "ZVZZT", "previous_close": "11.00"}],
        ports=[{"name": "desk", "protocol": "ouch42", "port": 0}],
        control={"port": 0},
        clock={"start": "2019-09-03 10:00:00", "speed": 0},
    )
    async with Exchange(settings) as running:

        async def read(path):
            return await asyncio.to_thread(get, running.control_port, path)

        running.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000))
        async with await clients.OuchClient.connect("127.0.0.1", running.ports["desk"], "BOT") as c:
            orders = ("A", "buy", 300, "11.00"), ("B", "sell", 100, "11.00")
            for token, side, shares, price in (*orders, orders[0], ("C", "sell", 100, "11.05")):
                await c.enter(token, clients.Order(side, shares, "ZVZZT", price))
            await c.enter("D", clients.Order("buy", 100, "NOSUCH", "11.00"))
            while (await c.receive()).token != "D":
                pass
            running.inject(Fault(kind="cut", account="OTHER", after=3))
            facts = list(route_facts("http >", json.loads(await read("/openapi.json"))))
            for name, query in CONSOLE_QUERIES.items():
                reply = json.loads(await read(f"/console/{name}?{query}") or "{}")
                facts += value_facts(f"http > GET /console/{name} > reply 200", reply)
                for account in reply.get("accounts", ()):
                    reply = await read(f"/console/{name}?{query}&account={account['key']}")
                    facts += value_facts(
                        f"http > GET /console/{name} > reply 200", json.loads(reply)
                    )
            text = await read("/metrics")
    for name, kind in re.findall(r"^# TYPE (openbell_\w+) (\w+)", text, re.MULTILINE):
        facts.append(f"http > metric {name}: {kind}")
    for name, labels in re.findall(r"^(openbell_\w+)\{(.*)\}", text, re.MULTILINE):
        facts += [f"http > metric {name}: label {it}" for it in re.findall(r'(\w+)="', labels)]
    return facts


def http_facts():
    include = FastAPI.include_router

    def include_openly(app, router, **options):
        return include(app, router, **options | {"include_in_schema": True})

    with patch.object(FastAPI, "include_router", include_openly):  # shows the console's routes
        yield from asyncio.run(served_facts())
    with testing.LocalExchange(http=True) as running:
        port = int(running.url.rpartition(":")[2])
        yield from (f"http > GET {it}" for it in ("/docs", "/openapi.json") if get(port, it))
    certification = find("exchange.certification", "create_app")(None)
    yield from route_facts("http > certify", certification.openapi())


AREAS = {
    "command": command_facts,
    "environment": environment_facts,
    "http": http_facts,
    "pytest": pytest_facts,
    "python": python_facts,
    "scenario": scenario_facts,
    "settings": settings_facts,
}


@cache
def released(area):
    return {line for line in RELEASED.read_text().splitlines() if line.split()[0] == area}


@pytest.mark.parametrize("area", AREAS)
def test_what_was_released_still_works(area):
    assert released(area)
    if found := incompatibilities(released(area), set(AREAS[area]())):
        pytest.fail("\n".join(["the released surface has changed:", *found]), pytrace=False)


def test_a_removal_is_caught(monkeypatch):
    monkeypatch.delattr(testing.LocalExchange.__base__, "halt")
    found = incompatibilities(released("python"), set(python_facts()))
    assert "gone or changed: python > exchange.testing.LocalExchange > halt" in found


@pytest.mark.parametrize(
    ("halt", "complaint"),
    [
        (lambda self, symbol, code="T1", why="": None, None),
        (lambda self, symbol="ZVZZT", code="T1": None, None),
        (lambda self, symbol, code="T1", *, why: None, "newly required: halt > why"),
        (lambda self, symbol, code: None, "newly required: halt > code"),
        (lambda self, symbol, code="T2": None, 'gone or changed: halt > code: default "T1"'),
        (lambda self, symbol, *, code="T1": None, "gone or changed: halt > code: position 1"),
    ],
)
def test_only_an_incompatible_signature_is_caught(halt, complaint):
    before = set(signature_facts("halt", lambda self, symbol, code="T1": None))
    found = incompatibilities(before, set(signature_facts("halt", halt)))
    assert complaint in found if complaint else not found


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):  # the exchange logs to standard output
        surface = {fact for facts in AREAS.values() for fact in facts()}
    print("\n".join(sorted(surface)))
