"""Runs `openbell` with these arguments, in a new process, for each line of standard input.

The processes are forks, so that only the first pays for the imports, which are most of a start.
"""

import gc
import os
import sys
import traceback

import exchange.control.serving
import exchange.server
import exchange.store.store
from exchange.cli import main
from exchange.core import engine

package = f"{exchange.__file__} with {os.path.basename(engine.__file__)}"
gc.freeze()  # or each fork's collector would copy every page
for _ in sys.stdin:
    if not (pid := os.fork()):
        try:
            print(f"process {os.getpid()} runs {package}", flush=True)
            main(sys.argv[1:])
        except BaseException:
            traceback.print_exc()
        sys.stdout.flush()
        os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    print(f"the process has ended with {status}", flush=True)
