# shellcheck shell=sh
# Set-up shared by scripts/run and scripts/test, which set $root and then source this file.
# It prints only to standard error, so standard output stays the command's own.

venv=${root:?}/.venv
python=$venv/bin/python

say() {
    printf 'openbell: %s\n' "$*" >&2
}

die() {
    say "$@"
    exit 1
}

is_new_enough() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' >/dev/null 2>&1
}

find_python() {
    if [ -n "${PYTHON:-}" ]; then
        is_new_enough "$PYTHON" || die "PYTHON is set to $PYTHON, which is not Python 3.11 or later."
        command -v "$PYTHON"
        return
    fi
    for name in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if is_new_enough "$name"; then
            command -v "$name"
            return
        fi
    done
    die "Python 3.11 or later is needed, and none is on PATH. Install it, or set PYTHON to its path."
}

# A virtual environment stops working when its folder moves or its Python is removed.
# One that we made holds its own path in .made-in, and is made again. Any other is never deleted.
ensure_venv() {
    if [ -f "$venv/.made-in" ]; then
        [ "$(cat "$venv/.made-in")" = "$root" ] && is_new_enough "$python" && return
    elif [ -e "$venv" ]; then
        is_new_enough "$python" && return
        die "$venv has no working Python 3.11 or later. Remove it and run this again."
    fi
    base_python=$(find_python) || exit 1
    say "making $venv with $base_python"
    rm -rf "$venv"
    mkdir "$venv" || die "cannot write to $root."
    : >"$venv/.made-in" # Still empty after an interruption, so the next run starts afresh.
    "$base_python" -m venv "$venv" >&2 ||
        die "$base_python cannot make a virtual environment. On Debian or Ubuntu, install python3-venv."
    printf '%s\n' "$root" >"$venv/.made-in"
}

pip_install() {
    "$python" -m pip --version >/dev/null 2>&1 || "$python" -m ensurepip >&2
    (cd "$root" && "$python" -m pip install --quiet --disable-pip-version-check "$@" >&2)
}

# Each set of packages keeps a copy of the pyproject.toml that it was installed from.
is_installed() {
    [ -f "$venv/.installed-$1" ] && [ "$(cat "$venv/.installed-$1")" = "$(cat "$root/pyproject.toml")" ]
}

mark_installed() {
    cat "$root/pyproject.toml" >"$venv/.installed-$1"
}

# Usage: ensure_installed NAME REQUIREMENT
ensure_installed() {
    ensure_venv
    is_installed "$1" && return
    say "installing packages (once, and again when pyproject.toml changes)"
    (export PURE_PYTHON=1 && pip_install --editable "$2") ||
        die "pip could not install openbell; its reason is above."
    mark_installed "$1"
    mark_installed run # Every set includes what the exchange needs to run.
}
