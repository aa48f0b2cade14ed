import json
import subprocess
import sys

PROGRAM = """
import logging, sys, structlog
from exchange.cli.logs import configure_logging
from exchange.settings.models import LogSettings

configure_logging(LogSettings(format=sys.argv[1], level="warning"))
log = structlog.get_logger()
log.info("too quiet")
log.warning("bad bytes", token="\\x1b[2J\\n")
password = "hunter" + "2"
try:
    raise KeyError("our bug")
except KeyError:
    log.exception("internal error")
    logging.getLogger("asyncio").exception("from a library")
"""


def logged(log_format):
    command = [sys.executable, "-c", PROGRAM, log_format]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


def test_text_spells_out_control_characters_and_shows_no_variables():
    text = logged("text")
    assert "token=\\x1b[2J\\n" in text
    assert text.count("KeyError: 'our bug'") == 2
    assert not any(each in text for each in ("\x1b", "hunter2", "too quiet"))


def test_json_is_one_object_a_line_whoever_logs():
    ours, error, library = map(json.loads, logged("json").splitlines())
    assert (ours["event"], ours["level"], ours["token"]) == ("bad bytes", "warning", "\x1b[2J\n")
    assert "our bug" in error["exception"]
    assert (library["event"], library["level"]) == ("from a library", "error")
