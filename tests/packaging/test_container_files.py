"""What can be checked of the Dockerfile and compose.yaml with no Docker engine."""

import os
import shutil
import subprocess

import yaml

from exchange.settings import Settings
from exchange.settings.loading import load_settings
from tests.support import dockerfile
from tests.support.dockerfile import ROOT
from tests.support.judges import require_program


def run(*command, **variables):
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True
    )


def compose_command():
    if shutil.which("docker") and run("docker", "compose", "version").returncode == 0:
        return "docker", "compose"
    return (require_program("docker-compose"),)


def test_hadolint_passes():
    result = run(require_program("hadolint"), "--failure-threshold", "style", "Dockerfile")
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_image_does_not_run_as_root():
    user, _, group = dockerfile.instructions("USER")[-1].partition(":")
    assert int(user) > 0
    assert int(group) > 0


def test_the_build_context_is_just_what_the_image_copies():
    lines = (ROOT / ".dockerignore").read_text().splitlines()
    assert "*" in lines
    let_in = {line[1:] for line in lines if line.startswith("!")}
    assert let_in == {source for source, _ in dockerfile.copies()}


def test_every_default_port_is_exposed_and_published_on_loopback_only():
    defaults = Settings()
    ports = sorted([defaults.control.port, *(port.port for port in defaults.ports)])
    assert dockerfile.instructions("EXPOSE") == [" ".join(map(str, ports))]
    service = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["openbell"]
    assert service["ports"] == [f"127.0.0.1:{port}:{port}" for port in ports]


def test_compose_accepts_the_file_and_passes_the_token_on():
    result = run(
        *compose_command(), "--file", "compose.yaml", "config", OPENBELL_CONTROL_TOKEN="chosen"
    )
    assert result.returncode == 0, result.stderr
    service = yaml.safe_load(result.stdout)["services"]["openbell"]
    assert service["environment"]["OPENBELL_CONTROL_TOKEN"] == "chosen"


def test_the_bot_waits_for_the_exchanges_health_check():
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    assert services["market-maker"]["depends_on"] == {"openbell": {"condition": "service_healthy"}}
    assert "healthcheck" not in services["openbell"]  # so the image's holds
    assert dockerfile.health_command()


def test_compose_rolls_offers_snapshots_and_keeps_clients_orders():
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    variables = dict(it.split("=") for it in services["openbell"]["environment"] if "=" in it)
    settings = load_settings(None, variables)
    assert settings.clock.daily_roll
    assert (settings.data.keep_market_days, settings.data.keep_client_days) == (1, None)
    (glimpse,) = (port for port in settings.ports if port.protocol == "glimpse")
    assert services["market-maker"]["command"][-2:] == ["--glimpse-port", str(glimpse.port)]
