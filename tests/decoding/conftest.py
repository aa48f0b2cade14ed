import json

import pytest

from exchange.cli import main


@pytest.fixture
def decode(tmp_path, capsys):
    """Decodes a file with this content. Gives the messages, and keeps the status and remarks."""

    def run(content, *flags):
        path = tmp_path / "input"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        run.status = main(["decode", "--json", *flags, str(path)])
        output, run.remarks = capsys.readouterr()
        return [json.loads(line) for line in output.splitlines()]

    return run
