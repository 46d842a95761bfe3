import gzip
import hashlib
import json
import random
import threading
import zipfile

import pytest

from apps.operations.archive import BackupError, open_checked, read_rows
from tests.releases.keep import bodies
from tests.releases.test_promises import RELEASES
from tests.running_site import Installation
from tests.system.crew import Crew


def holds(now, then):
    """A later version may add to a body. A figure may differ in its last digits."""
    if isinstance(then, dict):
        return {key: holds(now.get(key), value) for key, value in then.items()}
    if isinstance(then, list) and len(now or ()) == len(then):
        return [holds(*pair) for pair in zip(now, then, strict=True)]
    return then if isinstance(then, float) and now == pytest.approx(then, rel=1e-9) else now


def opens_whole(installation, release, visit):
    kept = json.loads((release / "contents.json").read_text())
    with installation.serving() as site:
        assert holds(bodies(site, kept["token"]), kept["bodies"]) == kept["bodies"]
        assert site.api(kept["token"], "ships/", {"hull": "S2", "class": "sample"})["hull"] == "S2"
        assert site.api(kept["token"], "imports/1/undo/", {})["id"] == 1
        page = visit(site, "admin", kept["password"])
        page.goto("/users/")
        assert "S1" in page.get_by_role("row", name="oiler").inner_text()


def rewritten(source, target, change):
    """A backup with other contents, and digests to match."""
    with zipfile.ZipFile(source) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files.pop("manifest.json"))
    change(manifest, files)
    for name, table in manifest["tables"].items():
        table["sha256"] = hashlib.sha256(files[f"{name}.jsonl"]).hexdigest()
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in (files | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return target


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_releases_database_opens_whole(release, embedded, visit):
    embedded.home.mkdir()
    (embedded.home / "fleetrel.sqlite3").write_bytes(gzip.decompress((release / "fleetrel.sqlite3.gz").read_bytes()))

    opens_whole(embedded, release, visit)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.slow
def test_a_releases_backup_opens_whole(release, installation, visit):
    assert installation.last_line("restore", release / "backup.zip").startswith("Restored")

    opens_whole(installation, release, visit)


@pytest.mark.slow
def test_the_trail_and_the_status_page_tell_of_backups_and_restores(installation, tmp_path, visit):
    kept = json.loads((RELEASES[-1] / "contents.json").read_text())
    installation.last_line("restore", RELEASES[-1] / "backup.zip")

    said = [installation.last_line("backup", tmp_path / "daily.zip") for _ in range(2)]

    assert ["in place of the backup" in it for it in said] == [False, True]
    with installation.serving() as site:
        entries = site.api(kept["token"], "changes/?kind=backups")["results"]
        page = visit(site, "admin", kept["password"])
        page.goto("/status/")
        assert f"UTC, to {tmp_path / 'daily.zip'}" in page.locator("main").inner_text()
    assert [it["action"] for it in entries] == ["added", "added", "restored"]


@pytest.mark.slow
def test_a_fleet_moves_to_postgresql_and_back(on_services, tmp_path, visit):
    on_services.last_line("upgrade")
    on_services.last_line("restore", RELEASES[-1] / "backup.zip")
    on_services.last_line("backup", tmp_path / "again.zip")
    (back := Installation(tmp_path / "back")).last_line("restore", tmp_path / "again.zip")

    opens_whole(back, RELEASES[-1], visit)
    assert (tmp_path / "again.zip").stat().st_mode & 0o077 == 0


@pytest.mark.slow
def test_a_backup_of_an_earlier_version_is_migrated(installation, tmp_path, write):
    old = Installation(tmp_path / "old")
    old.last_line("import_records", "totals", write("class,type,failures,unit_hours\ndaring,pump,5,10"))
    old.last_line("migrate", "fleet", "0002")
    old.last_line("backup", tmp_path / "old.zip")
    installation.last_line("upgrade")

    installation.last_line("restore", tmp_path / "old.zip")

    assert json.loads(installation.last_line("indices", "daring", "--json"))["types"][0]["rate"] == 0.5


@pytest.mark.slow
def test_a_backup_made_while_reports_arrive_is_of_one_moment(installation, tmp_path):
    with installation.serving() as site:
        crew, done = Crew(installation, site), threading.Event()
        writer = threading.Thread(target=lambda: [crew.report() for _ in range(2000) if not done.is_set()])
        writer.start()
        installation.last_line("backup", tmp_path / "live.zip")
        done.set()
        writer.join()
    (copy := Installation(tmp_path / "copy")).last_line("restore", tmp_path / "live.zip")

    with copy.serving() as site:
        reports, entries = (
            site.api(crew.token, it)["count"] for it in ("failure-reports/", "changes/?kind=failure-reports")
        )
    assert 0 < reports == entries <= len(crew.acknowledged)
    assert crew.unanswered == set()


@pytest.mark.slow
def test_a_damaged_file_or_a_used_installation_is_refused_and_nothing_changes(installation, tmp_path):
    good = RELEASES[-1] / "backup.zip"
    (tmp_path / "cut.zip").write_bytes(good.read_bytes()[:-100])
    changes = {
        "from a later FleetRel": lambda manifest, files: manifest.update(version=99),
        "Upgrade this one": lambda manifest, files: manifest["migrations"].append(["fleet", "9999_later"]),
        "tables of its version": lambda manifest, files: manifest["tables"].pop("reports.photograph"),
        "lost rows": lambda manifest, files: files.update({"reports.photograph.jsonl": b""}),
        "foreign key": lambda manifest, files: files.update(
            {"fleet.ship.jsonl": files["fleet.ship.jsonl"].replace(b"[1,", b"[7,")}
        ),
    }
    refused = {
        message: rewritten(good, tmp_path / f"{at}.zip", change) for at, (message, change) in enumerate(changes.items())
    }

    for message, path in (refused | {"is damaged": tmp_path / "cut.zip", "cannot read": tmp_path / "absent"}).items():
        result = installation.attempt("restore", path)
        assert (result.returncode, message in result.stderr, "Traceback" in result.stderr) == (1, True, False), (
            result.stderr
        )
    kept = good.read_bytes()
    assert "installation is empty" in installation.attempt("backup", good).stderr
    assert good.read_bytes() == kept
    installation.last_line("restore", good)
    assert "is not empty" in installation.attempt("restore", good).stderr
    assert "is no backup" in installation.attempt("backup", installation.home / "secret-key").stderr


@pytest.mark.slow
def test_no_name_in_a_backup_leads_out_of_the_data_folder(tmp_path):
    def plant(manifest, files):
        files["../escaped"] = files[str(tmp_path / "escaped")] = b"x"
        row = json.loads(files["exchange.import.jsonl"])
        row[manifest["tables"]["exchange.import"]["columns"].index("folder")] = "../.."
        files["exchange.import.jsonl"] = json.dumps(row).encode()

    installation = Installation(tmp_path / "home")
    installation.last_line("restore", rewritten(RELEASES[-1] / "backup.zip", tmp_path / "sly.zip", plant))

    assert sorted(path.name for path in tmp_path.iterdir()) == ["home", "sly.zip"]
    upload = "from apps.exchange.models import Import; print(Import.objects.get().upload.resolve())"
    assert installation.last_line("shell", "-v0", "-c", upload).startswith(str(installation.home / "uploads"))


def test_a_flipped_bit_is_refused_or_changes_no_row(tmp_path):
    def rows(path):
        with open_checked(path) as (archive, manifest):
            return manifest, [list(read_rows(archive, name)) for name in manifest.tables]

    good, rng, refusals = RELEASES[-1] / "backup.zip", random.Random(1), 0
    for _ in range(200):
        content = bytearray(good.read_bytes())
        content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        (tmp_path / "flipped.zip").write_bytes(content)
        try:
            assert rows(tmp_path / "flipped.zip") == rows(good)
        except BackupError:
            refusals += 1

    assert refusals > 100
