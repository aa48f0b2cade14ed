import re

from tests.fuzz import control_api


def test_no_request_gives_a_500_or_a_reply_outside_the_schema():
    flags = "--phases", "fuzzing", "--max-examples", "3", "--seed", "1"
    done = control_api.run(*flags, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert int(re.search(r"(\d+) generated", done.stdout)[1]) > 50
