import asyncio
import os
import subprocess
import sys
import threading

import pytest
import structlog
from structlog.testing import capture_logs

from exchange import log as log_module
from exchange.log import WRITER, log

PROGRAM = """
import logging
from exchange.cli.logs import configure_logging
from exchange.log import log
from exchange.settings.models import LogSettings

configure_logging(LogSettings())
for _ in range(100):
    log.info("a line", text="x" * 2000)
    logging.getLogger("asyncio").error("from a library")
print("done")
"""


@pytest.mark.parametrize("reader", ["gone", "stopped"])
def test_a_program_runs_to_its_end_whatever_reads_its_log(reader):
    read_end, write_end = os.pipe()
    with open(read_end) as unread, open(write_end, "w") as pipe:
        if reader == "gone":
            unread.close()
        command = [sys.executable, "-c", PROGRAM]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=pipe, timeout=30, check=True)
    assert done.stdout.strip() == b"done"


def test_an_embedders_stuck_logger_holds_nothing_up_and_lost_lines_are_counted(monkeypatch):
    lines, entered, freed = [], threading.Event(), threading.Event()

    class Stuck:
        def info(self, **entry):
            entered.set()
            freed.wait(10)
            lines.append(entry)

        warning = info

    WRITER.flush()
    monkeypatch.setattr(log_module, "WRITER", writer := log_module.Writer())
    monkeypatch.setattr(log_module, "MAX_WAITING_LINES", 2)
    before = structlog.get_config()
    structlog.configure(processors=[], logger_factory=Stuck)
    try:
        for number in range(10):
            log.info(str(number))
            assert entered.wait(10)
        assert not lines
        freed.set()
        writer.flush(10)
        writer.flush(10)  # the count follows all that was waiting
    finally:
        structlog.configure(**before)
    assert [each["event"] for each in lines] == ["0", "1", "2", "log lines were lost"]
    assert lines[-1]["count"] == 7


async def test_ten_rejects_are_logged_in_a_second_and_the_rest_are_counted(monkeypatch):
    monkeypatch.setattr(log_module, "_REJECTS_PERIOD_S", 0)
    with capture_logs() as logs:
        for _ in range(25):
            log.info("order rejected")
        log.info("logged in")
        await asyncio.sleep(0.001)
        log.info("order rejected")
    assert [(each["event"], each.get("count")) for each in logs] == [
        *[("order rejected", None)] * 10,
        ("logged in", None),
        ("more rejects were not logged", 15),
        ("order rejected", None),
    ]
