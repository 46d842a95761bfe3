import re

import pytest

from apps.accounts.credentials import create_user
from apps.accounts.models import Token, User
from apps.audit.models import Change
from tests.pages.reading import form_values, text_of

pytestmark = pytest.mark.usefixtures("fleet")


def secret(page):
    assert "no-store" in page["Cache-Control"]
    return re.search(r'id="secret".*?>(.+?)<', page.text)[1]


def test_an_administrator_adds_moves_and_disables_a_user(pages_as, client):
    admin = pages_as("admin")
    assert "need at least one" in admin.post("/users/new/", {"username": "oiler", "role": "crew"}).text

    password = secret(admin.post("/users/new/", {"username": "oiler", "role": "crew", "ships": "D1"}))
    url = f"/users/{User.objects.get(username='oiler').pk}/"
    assert client.post("/sign-in/", {"username": "oiler", "password": password}).status_code == 302

    admin.post(url, form_values(admin.get(url)) | {"ships": "D2"})
    assert (client.get("/ships/D1/").status_code, client.get("/ships/D2/").status_code) == (404, 200)
    assert "Ships: D1 → D2" in text_of(admin.get(url))

    admin.post(url, form_values(admin.get(url)) | {"is_active": ""})
    assert client.get("/ships/D2/").url.startswith("/sign-in/")


def test_a_new_password_ends_the_old_one_and_is_not_in_the_trail(pages_as, user, client):
    viewer = user("viewer")
    client.force_login(viewer)

    password = secret(pages_as("admin").post(f"/users/{viewer.pk}/password/"))

    assert client.get("/").url.startswith("/sign-in/")
    assert client.post("/sign-in/", {"username": viewer.username, "password": password}).status_code == 302
    assert password not in str(list(Change.objects.values()))


def test_a_token_is_shown_once_and_can_be_revoked(pages_as, user, client):
    admin, viewer = pages_as("admin"), user("viewer")
    token = secret(admin.post(f"/users/{viewer.pk}/tokens/", {"name": "Dashboard"}))
    headers = {"Authorization": f"Token {token}"}
    assert client.get("/api/v1/ships/", headers=headers).status_code == 200
    assert client.get("/api/v1/changes/?kind=tokens", headers=headers).json()["count"] == 0

    page = admin.post(f"/tokens/{Token.objects.get().pk}/revoke/", follow=True)

    assert client.get("/api/v1/ships/", headers=headers).status_code == 401
    assert re.search(r"Dashboard Made .*; last used .*; revoked", text_of(page))
    assert token not in page.text + str(list(Change.objects.values()))


def test_administrators_cannot_lock_themselves_out_or_overwrite_each_other(pages_as, user):
    first, second, viewer = pages_as("admin"), pages_as("admin"), user("viewer")
    own, url = f"/users/{first.session['_auth_user_id']}/", f"/users/{viewer.pk}/"
    assert "cannot take away your own access" in first.post(own, form_values(first.get(own)) | {"role": "viewer"}).text

    opened = form_values(second.get(url))
    first.post(url, opened | {"role": "engineer"})
    second.post(url, form_values(second.post(url, opened | {"username": "reader"})))

    assert User.objects.values_list("username", "role").get(pk=viewer.pk) == ("reader", "engineer")


def test_a_ship_taken_from_a_user_while_it_was_withdrawn_stays_taken(load, api, pages_as):
    load("ships", "hull,class\nD3,daring")
    crew, admin = pages_as("crew", "D3"), pages_as("admin")
    url = f"/users/{crew.session['_auth_user_id']}/"

    api.delete("/api/v1/ships/D3/")
    admin.post(url, form_values(admin.get(url)) | {"ships": "D1"})
    api.post("/api/v1/ships/D3/restore/")

    assert (crew.get("/ships/D1/").status_code, crew.get("/ships/D3/").status_code) == (200, 404)


def test_an_administrator_sees_who_is_locked_out(pages_as, user, client):
    admin, name = pages_as("admin"), user("viewer").username

    seen = []
    for _ in range(5):
        client.post("/sign-in/", {"username": name, "password": "wrong"})
        seen.append("Locked out" in admin.get("/users/").text)

    assert seen == [False] * 4 + [True]


def test_guessing_the_old_password_locks_out_too(pages_as):
    viewer = pages_as("viewer")

    for _ in range(6):
        viewer.post("/password/", {"old_password": "wrong"})

    assert Change.objects.filter(reason__startswith="Locked out").get().subject == "viewer1"


def test_a_lock_out_is_in_the_trail_once_and_can_be_lifted(pages_as, client):
    admin, (oiler, password) = pages_as("admin"), create_user("oiler", "viewer")

    def signs_in(given, name="Oiler"):
        return client.post("/sign-in/", {"username": name, "password": given}).status_code == 302

    for name in ["Oiler"] * 7 + ["my-secret"] * 5:
        signs_in("wrong", name)
    assert not signs_in(password)
    admin.post(f"/users/{oiler.pk}/unlock/")
    assert signs_in(password)
    for _ in range(5):
        signs_in("wrong")

    entries = Change.objects.filter(action="changed").order_by("pk").values_list("subject", "by", "reason")
    locked = ("oiler", "someone at 127.0.0.1", "Locked out after five wrong passwords.")
    assert list(entries) == [locked, ("oiler", "admin1", "The lock-out was lifted."), locked]


def test_crew_given_another_role_lose_their_ships_at_the_first_saving(pages_as, user):
    admin, oiler = pages_as("admin"), user("crew", "D1")

    admin.post(f"/users/{oiler.pk}/", form_values(admin.get(f"/users/{oiler.pk}/")) | {"role": "viewer"})

    oiler.refresh_from_db()
    assert (oiler.role, list(oiler.ships.all())) == ("viewer", [])
