"""The wheel, built from just what the Dockerfile copies, in a fresh environment outside the checkout."""

import re
import shutil
import subprocess
import sys

from tests.deploy.running import ROOT, environment, free_address, running


def test_the_demo_publishes_plans_from_an_installed_wheel(tmp_path):
    source, python = tmp_path / "source", tmp_path / "fresh" / "bin" / "python"
    source.mkdir()
    for line in re.findall(r"^COPY ([^-].*) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE):
        for name in line.split():
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)

    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], cwd=tmp_path, env=environment(), check=True)

    run("pip", "wheel", "-q", "--no-deps", "--wheel-dir", tmp_path, source)
    shutil.rmtree(source)
    run("venv", "--without-pip", "fresh")
    (wheel,) = tmp_path.glob("*.whl")
    run("pip", "--python", python, "install", "-q", "--no-compile", "-c", ROOT / "requirements.lock", wheel)

    command = [python.with_name("roadstead"), "demo", "--speed", "600"]
    with running(command, tmp_path, {"ROADSTEAD_LISTEN": free_address()}) as get:
        (port,) = get("/v1/ports").json()["ports"]
        plan = get(f"/v1/ports/{port}/plan", lambda answer: answer.json()["revision"] >= 2).json()
        assert plan["calls"]
        assert plan["solve"]["status"] != "fallback"
        for asset in re.findall(r'(?:src|href)="(?!data:|#)([^"]+)"', page := get("/").text):
            assert get(asset).content
        assert "<script" in page
