import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_short_soak_adds_up():
    command = [sys.executable, "scripts/soak.py", "--connections", "12", "--messages", "2000"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    lines = subprocess.check_output(command, cwd=ROOT, env=environment, text=True).splitlines()
    assert [line.split()[0] for line in (lines[1], lines[10])] == ["200", "2,000"]
    assert lines[-1] == 'health: {"status":"ok"}'
