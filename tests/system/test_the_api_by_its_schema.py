import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.releases.test_promises import RELEASES

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
REAL = """
[parameters]
"path.code" = "sample"
"path.type" = "pump"
"path.hull" = "S1"
"path.id" = 1
"path.slug" = "feed"
"""


@pytest.mark.slow
@pytest.mark.parametrize(("settings", "methods"), [(REAL, "GET"), ("", ".*")], ids=["real records", "anything"])
def test_schemathesis_finds_nothing(installation, tmp_path, settings, methods):
    installation.last_line("restore", RELEASES[-1] / "backup.zip")
    token = json.loads((RELEASES[-1] / "contents.json").read_text())["token"]
    (tmp_path / "schemathesis.toml").write_text(settings)
    installation.environment["FLEETREL_API_RATE"] = "1000/second"

    with installation.serving() as site:
        result = subprocess.run(
            [
                *(Path(sys.executable).with_name("schemathesis"), "run", f"{site.url}/api/v1/schema/?format=json"),
                *("--header", f"Authorization: Token {token}", "--checks", CHECKS, "--include-method-regex", methods),
                *("--phases", "fuzzing", "--max-examples", "20", "--seed", "1", "--suppress-health-check", "all"),
                *("--generation-database", "none", "--no-shrink", "--no-color"),
            ],
            cwd=tmp_path,
            env=installation.environment | {"no_proxy": "127.0.0.1"},
            capture_output=True,
            text=True,
            timeout=1500,
        )

    assert result.returncode == 0, result.stdout + result.stderr
    assert "Traceback" not in site.log.read_text()
