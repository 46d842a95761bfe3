import logging
import re
import zipfile

import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from rest_framework.throttling import UserRateThrottle

from apps.accounts.credentials import create_user, set_password
from apps.audit.trail import COMMAND
from reliability_site.logs import WithoutSecrets
from tests.pages.reading import text_of
from tests.planning.conftest import pumps  # noqa: F401


def sign_in(name, password, address="127.0.0.1"):
    return Client(REMOTE_ADDR=address).post("/sign-in/", {"username": name, "password": password}).status_code


def test_five_wrong_passwords_lock_a_name_at_one_address_until_it_is_reset(db):
    (user, password), (_, other) = create_user("Chief", "engineer"), create_user("mate", "viewer")

    assert [sign_in(name, "wrong") for name in ("chief", "CHIEF", " Chief", "ｃhief", "chief")] == [200] * 4 + [429]
    assert sign_in("Chief", password) == 429
    assert (sign_in("mate", other), sign_in("Chief", password, "127.0.0.2"), sign_in("a\0b", "c\0")) == (302, 302, 200)
    assert sign_in("Chief", set_password(user, COMMAND)) == 302


def test_a_user_changes_their_own_password_which_signs_out_their_other_devices(db):
    user, password = create_user("chief", "viewer")
    here, there = Client(), Client()
    for device in (here, there):
        device.force_login(user)

    def change(old, new):
        return here.post("/password/", {"old_password": old, "new_password1": new, "new_password2": new})

    assert "too common" in text_of(change(password, "password123"))
    assert "incorrectly" in text_of(change("wrong", "seven green fathoms"))
    assert change(password, "seven green fathoms").status_code == 302
    assert (here.get("/").status_code, there.get("/").status_code) == (200, 302)
    assert (sign_in("chief", password), sign_in("chief", "seven green fathoms")) == (200, 302)
    there.post("/password/", {"old_password": "seven green fathoms"})
    assert "fathoms" not in str(dict(there.session))


def test_each_user_has_a_rate_of_their_own(api_as, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "3/minute")
    cache.clear()
    hasty, other = api_as("viewer"), api_as("viewer")

    responses = [hasty.get("/api/v1/ships/") for _ in range(4)]

    assert [it.status_code for it in (*responses, other.get("/api/v1/ships/"))] == [200, 200, 200, 429, 200]
    assert 0 < int(responses[-1]["Retry-After"]) <= 60


@pytest.mark.parametrize("url", ["/sign-in/", "/api/v1/docs/", "/nowhere/"])
def test_no_inline_script_may_run(db, client, url):
    assert "script-src 'self';" in client.get(url)["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("url", "kind", "megabytes"),
    [
        ("/api/v1/failure-reports/", "application/json", 9),
        ("/reports/new/", "multipart/form-data; boundary=x", 140),
        ("/api/v1/imports/", "multipart/form-data; boundary=x", 300),
    ],
)
def test_a_body_is_bounded_before_it_is_read(db, client, url, kind, megabytes):
    assert client.generic("POST", url, "{}", kind, CONTENT_LENGTH=megabytes * 10**6).status_code == 413


def test_a_page_is_bounded(load, api):
    load("ships", "hull,class\n" + "\n".join(f"D{number},daring" for number in range(1001)))

    assert len(api.get("/api/v1/ships/?page_size=99999999").json()["results"]) == 1000


@pytest.mark.slow
def test_no_number_in_an_address_breaks_a_route(pumps, api):  # noqa: F811
    api.post("/api/v1/state-models/", {"slug": "feed", "definition": "{name: a, states: {a: {rates: {b: 1}}, b: {}}}"})
    tried = 0
    for path, operations in api.get("/api/v1/schema/?format=json").json()["paths"].items():
        url = path.format(
            code="daring", type="pump", slug="feed", id=1, hull="D1", kind="ships", ending="csv", number=1
        )
        for option in operations.get("get", {}).get("parameters", ()):
            if option["in"] == "query" and option["schema"]["type"] == "number":
                statuses = [api.get(url, {option["name"]: it}).status_code for it in ("nan", "-inf", "1e-9", "1e308")]
                assert statuses[:2] == [400, 400], (url, option["name"])
                assert max(statuses) < 500
                tried += 1

    assert tried > 50
    assert api.get("/api/v1/classes/daring/types/pump/bathtub/?width=1e-9").status_code == 400


def test_an_uploads_names_lead_nowhere_and_stay_text(api, work, settings, tmp_path, command):
    command("export_records", "ships", tmp_path / "ships.xlsx", "--blank")
    with zipfile.ZipFile(tmp_path / "ships.xlsx", "a") as book:
        book.writestr("../../escaped", "x")
    settings.UPLOAD_FOLDER = tmp_path / "a/b/uploads"
    for name, content in (
        ("../../x.xlsx", (tmp_path / "ships.xlsx").read_bytes()),
        ("a<b>; X-Evil: é.csv", b"hull,class\nD1,"),
    ):
        job = api.post(
            "/api/v1/imports/", {"kind": "ships", "file": SimpleUploadedFile(name, content)}, format="multipart"
        )
        work()

    outside = [path for path in tmp_path.rglob("*") if path.is_file() and settings.UPLOAD_FOLDER not in path.parents]
    assert outside == [tmp_path / "ships.xlsx"]
    header = api.get(f"/api/v1/imports/{job.json()['id']}/refused/")["Content-Disposition"]
    assert re.fullmatch(r"attachment; filename\*=utf-8''[\w%.-]+", header)


def test_a_log_holds_no_secret():
    message = f"redis://:p@ss@host/0 and password=hunter2 and Token {'ab' * 20} for chief"

    assert (
        WithoutSecrets().format(logging.makeLogRecord({"msg": message}))
        == "redis://:***@host/0 and password=*** and Token *** for chief"
    )


def test_guessing_the_old_password_locks_too(pages_as):
    pages, new = pages_as("viewer"), dict.fromkeys(["new_password1", "new_password2"], "a longer phrase")
    answers = [pages.post("/password/", {"old_password": f"guess {n}"} | new).status_code for n in range(5)]

    assert answers == [200] * 4 + [429]
