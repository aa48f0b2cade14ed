"""Every parser, for the seeded test and for atheris. A group is fuzzed in one run."""

from tests.fuzz import bodies, captures, certification, files, folder, gateways, replies, wire

TARGETS = wire.TARGETS | gateways.TARGETS | replies.TARGETS | captures.TARGETS | files.TARGETS
TARGETS |= bodies.TARGETS | certification.TARGETS | folder.TARGETS
GROUPS = {
    "wire": list(wire.TARGETS),
    "clients": list(replies.TARGETS),
    "decoding": list(captures.TARGETS),
    "configuration": ["settings", "environment", "risk", "control-body", "fixture-call"],
    "market": ["symbol-file", "symbol-directory", "quotes", "lobster", "itch-replay"],
    "vendors": ["taq", "polygon", "databento", "lobster-pair", "zip"],
}
