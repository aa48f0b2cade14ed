"""A run's ends, its instructions, and clients that send what they should not."""

import asyncio
import json
import socket
from xml.etree import ElementTree

import httpx
import pytest

from exchange.certification.reports import data, junit, page
from exchange.clients import FixClient, Order, OuchClient
from protocols.soup import Framing, LoginRequest
from scripts.reference_client import Trader
from tests.support.certification import certify, failures, rig, verdicts

MARKUP = "<b>&\"'</pre>"


def http(url):
    return httpx.AsyncClient(base_url=url, trust_env=False)


def sends(*packets):
    async def client(port, _):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.writelines(packets)
        try:
            await reader.read()
        finally:
            writer.close()

    return client


async def test_the_timeout_ends_a_run_that_no_client_joins():
    outcome = await certify("rash", {101, 301, 304}, timeout_s=0.1)
    assert verdicts(outcome) == {101: "failed", 301: "not_reached", 304: "not_reached"}
    assert "more than 0.1 s (--timeout)" in failures(outcome)[304]
    assert not outcome.passed


async def test_a_client_that_does_not_come_back_ends_the_run():
    async def client(port, _):
        await (await OuchClient.connect("127.0.0.1", port, "ONCE")).close()

    outcome = await certify("ouch42", {301, 304, 305, 306}, client, step_timeout_s=0.3)
    assert verdicts(outcome) == {301: "failed"} | dict.fromkeys((304, 305, 306), "not_reached")
    assert "did not log in" in outcome.stopped


@pytest.mark.parametrize(
    ("protocol", "packet", "words"),
    [
        ("ouch42", b"\x00\x03L\xff\x00", "a well-formed message"),
        ("qix", b"GET / HTTP/1.1\r\n\r\n", "a well-formed message"),
        ("fix", b"8=FIX.4.2\x019=5\x0135=A\x0110=000\x01", "CheckSum (10) is 000"),
    ],
)
async def test_bad_bytes_fail_at_once(protocol, packet, words):
    assert words in failures(await certify(protocol, {101}, sends(packet)))[101]


async def test_a_flood_is_cut_short():
    login = LoginRequest("FLOOD", "", "", 1).encode(Framing.BINARY)
    outcome = await certify("ouch42", {301}, sends(login, b"\x00\x01R" * 5000))
    assert "2,000 or more" in failures(outcome)[301]
    assert max(len(result.conversation) for result in outcome.results) == 2000


@pytest.mark.parametrize(
    ("options", "words"),
    [({"comp_id": "NSDQ"}, "TargetCompID (56) INET; got NSDQ"), ({"heartbeat_s": 0}, "above 0")],
)
async def test_a_faulty_logon_is_explained(options, words):
    async def client(port, _):
        connecting = FixClient.connect("127.0.0.1", port, "DESK", **options)
        await asyncio.gather(connecting, return_exceptions=True)

    assert words in failures(await certify("fix", {101}, client))[101]


async def test_instructions_hold_no_answer():
    told = []

    class Eavesdropper(Trader):
        async def obey(self, instruction):
            told.append(instruction)
            await super().obey(instruction)

    assert (await certify("fix", {202, 204, 405, 412, 413}, rig(Eavesdropper))).passed
    by_case = {number: [it for it in told if it["case"] == number] for number in (202, 204)}
    assert [it["action"] for it in by_case[202]] == ["login", "enter", "top_up", "sell_position"]
    assert [it["action"] for it in by_case[204]] == ["enter", "enter", "top_up", "sell_position"]
    said = json.dumps([{**it, "port": 0, "text": it["text"].partition("127.")[0]} for it in told])
    for answer in ("360", "570", "250", "780", "510", "490", "270", "280", "11.01"):
        assert answer not in said
    assert told[-1]["action"] == "done"
    assert told[-1]["passed"] is True


async def test_the_instruction_api():
    async def client(port, url):
        async with http(url) as api:
            first = (await api.get("/instruction")).json()
            assert (first["id"], first["action"], first["port"]) == (1, "login", port)
            assert (await api.get("/instruction?after=0")).json() == first
            statuses = {
                "/health": 200,
                "/instruction?after=1&wait_s=0": 204,
                "/instruction?after=2": 422,
                "/instruction?after=x": 422,
                "/api/orders": 404,
            }
            for path, status in statuses.items():
                assert (await api.get(path)).status_code == status
            for header in ({"Host": "other.example"}, {"Origin": "http://other.example"}):
                assert (await api.get("/instruction", headers=header)).status_code == 403
            waiting = asyncio.create_task(api.get("/instruction?after=1"))
            async with await OuchClient.connect("127.0.0.1", port, "DESK"):
                assert (await waiting).json()["action"] == "done"

    assert (await certify("ouch42", {101}, client)).passed


@pytest.mark.parametrize(("protocol", "kind"), [("ouch42", OuchClient), ("fix", FixClient)])
async def test_reports_escape_the_clients_text_and_mask_its_password(protocol, kind, monkeypatch):
    monkeypatch.setattr("exchange.certification.process._GRACE_S", 0.5)

    async def client(port, url):
        async with await kind.connect("127.0.0.1", port, "<i>", "Hunter2") as session:
            await session.enter(MARKUP, Order("buy", 1, "<S>", "1.00"))
            await asyncio.Future()

    command = r"printf '<script>\033[2J\000\377\357\277\276 HUNTER2 554=Other\n'; exec sleep 60"
    outcome = await certify(protocol, {301}, client, command=command)
    html, xml, text = page.render(outcome), junit.render(outcome), data.render(outcome)
    for report in (html, xml, text):
        assert "hunter2" not in report.lower()
        assert b"Hunter2".hex() not in report.replace(" ", "")
        assert "Other" not in report
        assert "not Nasdaq's certification" in report
    for markup in ("<script", "<S>", MARKUP, "\x1b", "\0"):
        assert markup not in html
    assert "&lt;b&gt;&amp;" in html
    suite = ElementTree.fromstring(xml.encode())[0]
    assert suite.find("system-out").text.startswith(r"<script>\x1b[2J\x00")
    assert "symbol <S>" in suite.find("testcase/failure").text
    assert json.loads(text)["output"].startswith("<script>\x1b[2J")


async def test_only_the_end_of_a_long_output_is_kept():
    outcome = await certify("rash", {101}, command="yes | head -c 300000; echo last; exit 3")
    assert outcome.output.startswith("[earlier output is left out]\n")
    assert outcome.output.endswith("y\nlast\n")
    assert len(outcome.output) < 201_000
    assert outcome.stopped == "the client exited with status 3 before the run was over"


async def test_the_ports_are_free_after_a_run():
    ports = []

    async def client(port, url):
        ports.extend((port, int(url.rpartition(":")[2])))

    await certify("ouch42", {101}, client, timeout_s=0.1)
    for port in ports:
        socket.create_server(("127.0.0.1", port)).close()
    assert len(ports) == 2
