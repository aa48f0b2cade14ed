"""Installs openbell as the image and as users do, and serves from another folder."""

import os
import shutil
import socket
import subprocess
import time
import venv
from pathlib import Path

import httpx
import pytest

from exchange.cli.example_files import BUNDLE, EXAMPLES, files
from tests.support import dockerfile
from tests.support.dockerfile import ROOT
from tests.support.judges import require_program

pytestmark = [
    pytest.mark.install,
    pytest.mark.xdist_group("install"),  # One worker, so one virtual environment.
    pytest.mark.timeout(600),
    pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell and SIGTERM"),
]

LITTER = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
FREE_PORTS = "".join(
    f'[[ports]]\nname = "{protocol}"\nprotocol = "{protocol}"\nport = 0\n'
    for protocol in ("ouch42", "rash", "fix")
)
SETTINGS = '[[symbols]]\nsymbol = "ZVZZT"\nprevious_close = "11.00"\n' + FREE_PORTS


class Machine:
    """A new virtual environment that cannot see the clone."""

    def __init__(self, folder):
        venv.create(folder, with_pip=True, symlinks=True)
        self.folder = folder
        self.variables = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("OPENBELL_", "PYTHON", "GIT_"))
        }
        self.variables["PATH"] = f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
        self.variables["CC"] = "no-such-compiler"  # scripts/test tests the compiled package.

    def run(self, *command, cwd=None):
        subprocess.run(command, cwd=cwd or self.folder, env=self.variables, check=True)


@pytest.fixture(scope="module")
def shared_machine(tmp_path_factory):
    return Machine(tmp_path_factory.mktemp("venv"))


@pytest.fixture
def machine(shared_machine):
    """Has no openbell. Dependencies stay from one test to the next, which saves the most time."""
    yield shared_machine
    shared_machine.run("pip", "uninstall", "--yes", "openbell")


@pytest.fixture
def source(tmp_path):
    folder = shutil.copytree(ROOT, tmp_path / "source", ignore=LITTER)
    shutil.copy(ROOT / ".gitignore", folder)
    return folder


def package_files(folder):
    return {
        path.relative_to(folder)
        for package in ("exchange", "openbell_remote", "protocols")
        for path in (folder / package).rglob("*")
        if path.is_file() and not LITTER(None, path.relative_to(folder).parts)
    }


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_healthy(variables, folder):
    command = dockerfile.health_command()
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True).returncode == 0


def wait_until_healthy(server, variables, folder):
    deadline_s = time.monotonic() + 60
    while not is_healthy(variables, folder):
        assert server.poll() is None, "the exchange stopped"
        assert time.monotonic() < deadline_s, "the exchange never became healthy"
        time.sleep(0.2)


def assert_serves(machine, folder):
    """Runs the image's start command and health check, but on loopback and free ports."""
    (folder / "desk.toml").write_text(SETTINGS)
    port = free_port()
    loopback = {"OPENBELL_HOST": "127.0.0.1", "OPENBELL_CONTROL_PORT": str(port)}
    assert loopback.keys() <= dockerfile.variables().keys()
    variables = machine.variables | dockerfile.variables() | loopback
    command = [*dockerfile.start_command(), "--config", "desk.toml"]
    with subprocess.Popen(command, cwd=folder, env=variables) as server:
        try:
            wait_until_healthy(server, variables, folder)
            book = httpx.get(f"http://127.0.0.1:{port}/api/symbols/ZVZZT/book", trust_env=False)
            assert book.json()["bids"] == []
            server.terminate()
            assert server.wait(timeout=10) == 0  # Docker waits ten seconds, then kills.
        finally:
            server.kill()
    assert not is_healthy(variables, folder)


def assert_installed(machine, folder):
    (site_packages,) = machine.folder.glob("lib/python*/site-packages")
    installed = package_files(site_packages)
    assert Path("exchange/py.typed") in installed
    assert {path for path in installed if not path.is_relative_to(BUNDLE)} == package_files(ROOT)
    machine.run("openbell", "examples", "out", cwd=folder)
    assert files(folder / "out", EXAMPLES).keys() == files(ROOT, EXAMPLES).keys()
    machine.run("openbell", "init", cwd=folder)
    assert (folder / "openbell.toml").is_file()
    assert_serves(machine, folder)


def test_the_images_commands_install_and_serve(machine, source, tmp_path):
    image = tmp_path / "image"
    image.mkdir()
    for name, destination in dockerfile.copies():
        copy = shutil.copytree if (source / name).is_dir() else shutil.copy
        (image / destination if destination.endswith("/") else image).mkdir(exist_ok=True)
        copy(source / name, image / destination)
    for command in dockerfile.instructions("RUN"):
        if command.startswith("pip "):  # the others need root, or a compiler
            machine.run("sh", "-c", command, cwd=image)
    assert_installed(machine, tmp_path)


def test_a_wheel_serves(machine, source, tmp_path):
    machine.run("pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    (wheel,) = tmp_path.glob("openbell-*-py3-none-any.whl")
    shutil.rmtree(source)
    machine.run("pip", "install", wheel)
    assert_installed(machine, tmp_path)


def test_a_git_url_serves(machine, source, tmp_path):
    git = [require_program("git"), "-C", source]
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    machine.run(*git, "init")
    machine.run(*git, "add", ".")
    machine.run(*git, *author, "commit", "--no-gpg-sign", "--message", "Test")
    machine.run("pip", "install", f"git+{source.as_uri()}")
    assert_installed(machine, tmp_path)
