"""Every parser, for the seeded test and for atheris. A group is fuzzed in one run."""

from tests.fuzz import bodies, captures, files, folder, gateways, replies, wire

TARGETS = wire.TARGETS | gateways.TARGETS | replies.TARGETS | captures.TARGETS | files.TARGETS
TARGETS |= bodies.TARGETS | folder.TARGETS
GROUPS = {
    "wire": list(wire.TARGETS),
    "clients": list(replies.TARGETS),
    "decoding": list(captures.TARGETS),
    "configuration": ["settings", "environment", "control-body"],
    "market": ["symbol-file", "quotes", "lobster", "itch-replay"],
}
