"""Compiles the order path with mypyc, where there is a C compiler, and bundles the examples.

An editable install, or one with PURE_PYTHON=1, runs the same source uncompiled. All else is in
pyproject.toml.
"""

import os
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_py import build_py

# The tests have run on what this version makes, so raise it only together with a run of them.
MYPYC = "mypy==2.4.1"
COMPILED = (
    "exchange/batches.py",
    "exchange/codes/common.py",
    "exchange/codes/fix_values.py",
    "exchange/codes/ouch42.py",
    "exchange/codes/ouch50.py",
    "exchange/codes/ouch50_reasons.py",
    "exchange/core/**/*.py",
    "exchange/event_handlers.py",
    "exchange/feeds/itch/feed.py",
    "exchange/feeds/itch/listings.py",
    "exchange/feeds/itch/orders.py",
    "exchange/gateways/connection.py",
    "exchange/gateways/fix/inet/entry.py",
    "exchange/gateways/fix/inet/replies.py",
    "exchange/gateways/fix/inet/template.py",
    "exchange/gateways/fix/orders/entry.py",
    "exchange/gateways/fix/orders/order.py",
    "exchange/gateways/fix/orders/replies.py",
    "exchange/gateways/fix/orders/reports.py",
    "exchange/gateways/fix/orders/tokens.py",
    "exchange/gateways/fix/orders/values.py",
    "exchange/gateways/fix/session/account.py",
    "exchange/gateways/fix/session/connection.py",
    "exchange/gateways/flow_control.py",
    "exchange/gateways/ouch42/entry.py",
    "exchange/gateways/ouch42/replies.py",
    "exchange/gateways/ouch42/template.py",
    "exchange/gateways/ouch50/entry.py",
    "exchange/gateways/ouch50/order.py",
    "exchange/gateways/ouch50/replies.py",
    "exchange/gateways/rash/entry.py",
    "exchange/gateways/rash/replies.py",
    "exchange/gateways/rash/template.py",
    "exchange/gateways/rash/text_entry.py",
    "exchange/gateways/services.py",
    "exchange/gateways/soup/account.py",
    "exchange/gateways/soup/connection.py",
    "exchange/gateways/soup/entry.py",
    "exchange/gateways/soup/stream.py",
    "exchange/gateways/soup/symbols.py",
    "exchange/inputs/cells.py",
    "exchange/inputs/tables.py",
    "exchange/limits.py",
    "exchange/market/activity/simulation.py",
    "exchange/market/desk.py",
    "exchange/market/market.py",
    "exchange/market/replay/crosses.py",
    "exchange/market/replay/itch.py",
    "exchange/market/replay/lobster.py",
    "exchange/market/replay/orders.py",
    "exchange/market/replay/playback.py",
    "exchange/market/replay/records.py",
    "exchange/monitoring/history.py",
    "exchange/monitoring/history_archive.py",
    "exchange/monitoring/positions.py",
    "exchange/monitoring/reject_log.py",
    "exchange/monitoring/statistics.py",
    "exchange/monitoring/tape.py",
    "exchange/monitoring/traffic.py",
    "exchange/sequencer.py",
    "exchange/spill/bloom_filter.py",
    "exchange/spill/file.py",
    "exchange/spill/token_blocks.py",
    "exchange/spill/used_tokens.py",
    "exchange/store/books.py",
    "exchange/store/message_logs.py",
    "exchange/store/order_state.py",
    "exchange/store/order_writer.py",
    "exchange/store/tables.py",
    "exchange/store/tickets.py",
    "exchange/timekeeping/clock.py",
    "exchange/timekeeping/eastern.py",
    "protocols/fix/codes.py",
    "protocols/fix/framing.py",
    "protocols/fix/gap.py",
    "protocols/fix/logon.py",
    "protocols/fix/malformed.py",
    "protocols/fix/message.py",
    "protocols/fix/sender.py",
    "protocols/fix/session.py",
    "protocols/fix/tags.py",
    "protocols/fix/timers.py",
    "protocols/fix/timestamps.py",
    "protocols/itch_file.py",
    "protocols/memo.py",
    "protocols/soup/framing.py",
    "protocols/soup/liveness.py",
    "protocols/soup/server.py",
    "protocols/spool.py",
)
# GCC's warnings on generated C would take most of the time of the build. Without the other two
# flags, each call goes through the dynamic linker's table, and none is inlined.
FLAGS = ("-w", "-Wno-all", "-fvisibility=hidden", "-fno-plt") if sys.platform == "linux" else ()


class BuildWithExamples(build_py):
    """Copies the files for `openbell examples` into the package. MANIFEST.in has them too."""

    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        listed = runpy.run_path("exchange/cli/example_files.py")
        bundle = Path(self.build_lib, listed["BUNDLE"])
        shutil.rmtree(bundle, ignore_errors=True)  # an earlier build may have left other files
        for name in listed["files"](Path(), listed["EXAMPLES"] + listed["BUILD_FILES"]):
            (bundle / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(name, bundle / name)


def can_compile() -> bool:
    """Whether Python's own compiler is here, with Python's headers."""
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    if not compiler or sys.implementation.name != "cpython":
        return False
    headers = f"-I{sysconfig.get_path('include')}"
    command = [*shlex.split(compiler), headers, "-fsyntax-only", "-xc", "-"]
    try:
        probe = subprocess.run(command, input=b"#include <Python.h>\n", capture_output=True)
    except OSError:
        return False
    return probe.returncode == 0


def extensions() -> list[Extension]:
    from mypyc.build import mypycify

    paths = [path for pattern in COMPILED for path in sorted(Path().glob(pattern))]
    modules = [str(path) for path in paths if path.name != "__init__.py"]
    # The build has none of our dependencies, and none of their types is needed to compile.
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    built = mypycify(
        [*options, *modules], opt_level="1", debug_level="0", group_name="exchange._compiled"
    )
    for extension in built:
        extension.extra_compile_args = [*extension.extra_compile_args, *FLAGS]
    return built


if os.environ.get("PURE_PYTHON") or not can_compile():
    setup(cmdclass={"build_py": BuildWithExamples})
else:
    setup(
        cmdclass={"build_py": BuildWithExamples},
        setup_requires=[MYPYC],
        ext_modules=extensions() if {"bdist_wheel", "build_ext"} & set(sys.argv) else [],
        options={"build_ext": {"parallel": 2}},
    )
