"""The deployment files against the daemon that they start: its flags, variables, probes and metrics."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from daemon.metrics import Metrics
from tests.deploy.running import ROOT, environment, free_address, running

DEPLOY = ROOT / "deploy"
DOCKERFILE = (ROOT / "Dockerfile").read_text()
UNIT = DEPLOY / "systemd" / "roadstead.service"
ROADSTEAD = str(Path(sys.executable).with_name("roadstead"))


def container():
    documents = yaml.safe_load_all((DEPLOY / "kubernetes" / "roadstead.yaml").read_text())
    (deployment,) = (document for document in documents if document["kind"] == "Deployment")
    return deployment["spec"]["template"]["spec"]["containers"][0]


def image_command():
    return json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.MULTILINE)[1])


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def test_every_file_starts_the_daemon_as_the_image_does():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["roadstead"]["command"]
    unit = shlex.split(re.search(r"^ExecStart=(.*)", UNIT.read_text(), re.MULTILINE)[1])[1:]
    assert compose == container()["args"] == unit == image_command()


def test_the_images_command_passes_its_health_check_and_the_probes(tmp_path):
    arguments = [str(ROOT / "examples" / "port.toml") if word.endswith(".toml") else word for word in image_command()]
    variables = {"ROADSTEAD_LISTEN": free_address(), "ROADSTEAD_DATA": "data", "ROADSTEAD_READ_TOKEN": "r" * 16}
    check = [sys.executable, *json.loads(re.search(r"^HEALTHCHECK.*\n +CMD (.*)", DOCKERFILE, re.MULTILINE)[1])[1:]]
    with running([ROADSTEAD, *arguments], tmp_path, variables) as get:
        for probe in "startupProbe", "livenessProbe", "readinessProbe":
            get(container()[probe]["httpGet"]["path"])
        assert subprocess.run(check, env=environment(**variables)).returncode == 0
        assert any((tmp_path / "data").iterdir())
    assert subprocess.run(check, env=environment(**variables), capture_output=True).returncode == 1


def test_every_variable_is_one_that_the_daemon_reads():
    files = [ROOT / "Dockerfile", ROOT / "docs" / "deployment.md", *(f for f in DEPLOY.rglob("*") if f.is_file())]
    used = {name for file in files for name in re.findall(r"ROADSTEAD_([A-Z_]+)", file.read_text())}
    source = "".join(file.read_text() for folder in ("daemon", "connectors") for file in (ROOT / folder).rglob("*.py"))
    assert {"KAFKA", "READ_TOKEN"} <= used
    assert [name for name in used if not re.search(rf'"(ROADSTEAD_)?{name}"', source)] == []


def test_every_metric_in_an_alert_is_exported():
    metrics = Metrics()
    metrics.add_port("X")
    metrics.describe("X", None, 0, 0)
    exported = set(re.findall(r"^roadstead_\w+", metrics.text().decode(), re.MULTILINE))
    used = set(re.findall(r"roadstead_\w+", (DEPLOY / "prometheus" / "alerts.yaml").read_text()))
    assert used
    assert used <= exported


def test_the_alerts_fire_only_on_trouble():
    subprocess.run([tool("promtool"), "test", "rules", Path(__file__).with_name("alert_cases.yaml")], check=True)


def test_systemd_has_no_complaint_about_the_unit(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/roadstead/bin/roadstead", ROADSTEAD))
    verdict = subprocess.run([tool("systemd-analyze"), "verify", unit], capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stderr
    assert UNIT.name not in verdict.stderr
