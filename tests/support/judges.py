"""Finds the outside programs that check our bytes.

A missing judge skips the test on a user's machine. In CI it fails, so that a
green run means that every judge was heard.
"""

import importlib
import os
import shutil
import sysconfig

import pytest


def require_module(name):
    """Returns the imported module. Works in a test or at the top of a test file."""
    __tracebackhide__ = True
    try:
        return importlib.import_module(name)
    except ImportError as error:
        reason = f"cannot import the judge {name}: {error}"
    return _missing(reason)


def require_program(name):
    """Returns the program's path, looking in this Python's environment and then on PATH."""
    __tracebackhide__ = True
    path = shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)
    return path or _missing(f"the judge {name} is not installed")


def _missing(reason):
    __tracebackhide__ = True
    reason += " (see docs/development.md)"
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason, allow_module_level=True)
