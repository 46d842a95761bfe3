"""The manual's commands, run as a reader would."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.running_site import FLEETREL, wait_for

DOCS = Path(__file__).parents[2] / "docs"

pytestmark = pytest.mark.slow


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / f"{page}.md").read_text(), re.DOTALL)


def run(installation, folder, *command):
    path = f"{Path(FLEETREL).parent}{os.pathsep}{os.environ['PATH']}"
    environment = installation.environment | {"PATH": path, "no_proxy": "127.0.0.1"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_the_tutorial_gives_its_figures(embedded):
    [commands], [model] = examples("tutorial", "sh"), examples("tutorial", "yaml")
    rows = re.findall(r"^\| ([^|]+?) \| (\d.*) \|$", (DOCS / "tutorial.md").read_text(), re.MULTILINE)

    printed = run(embedded, DOCS / "tutorial", "sh", "-ec", commands).splitlines()

    assert model == (DOCS / "tutorial/patrol.yaml").read_text()
    assert len(rows) == 5
    for name, cells in rows:
        line = next(it for it in printed if it.startswith(name))
        assert set(re.findall(r"[\d.]+", cells)) <= set(re.findall(r"[\d.]+", line))


def test_the_api_examples_run(embedded, tmp_path):
    _, first, upload = examples("api", "sh")
    (tmp_path / "orders.csv").write_text("Boat,tag,date\nSIM1-01,ME-1,2025-06-02\n")
    with embedded.serving("--demo") as site:
        embedded.environment["FLEETREL_HOME"] = str(embedded.home / "demo")
        token = embedded.last_line("create_token", "engineer")
        embedded.environment |= {"API": f"{site.url}/api/v1", "TOKEN": token}

        answers = run(embedded, tmp_path, "sh", "-ec", first + upload).replace("}{", "}\n{")
        plant, report, job = map(json.loads, answers.splitlines())
        wait_for(lambda: site.api(token, f"imports/{job['id']}/")["state"] == "done")
        frames = run(embedded, tmp_path, sys.executable, "-c", *examples("api", "python"))
        leaks = site.api(token, "failure-reports/?cause=leak")["count"]

    assert plant["bands"][0]["reliability"] == pytest.approx(0.55, abs=0.005)
    assert report["reference"] == "J-1042"
    assert re.search(r"failures +31.0+\nrate +0.000144", frames)
    assert re.search(rf"\nleak +{leaks}\n", frames)
