"""Reads the Dockerfile, so that tests run its commands and not a copy of them."""

import json
from pathlib import Path

ROOT = Path(__file__).parents[2]


def instructions(keyword):
    """Returns what follows the keyword in each such instruction, in order."""
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", "").splitlines()
    return [line.split(maxsplit=1)[1] for line in lines if line.startswith(keyword + " ")]


def copies():
    """Returns (source, destination) for each thing that is copied from the build context."""
    lines = [line.split() for line in instructions("COPY") if "--from=" not in line]
    return [(source, words[-1]) for words in lines for source in words[:-1]]


def variables():
    return dict(word.split("=", 1) for line in instructions("ENV") for word in line.split())


def start_command():
    return json.loads(instructions("ENTRYPOINT")[-1]) + json.loads(instructions("CMD")[-1])


def health_command():
    return json.loads(instructions("HEALTHCHECK")[-1].partition("CMD")[2])
