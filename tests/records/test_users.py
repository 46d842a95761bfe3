import pytest
from django.core.management import CommandError

from apps.accounts.models import Token, User


def test_a_new_user_signs_in_with_the_last_line(fleet, command, client):
    password = command("create_user", "oiler", "--role", "crew", "--hull", "d2").splitlines()[-1]

    response = client.post("/sign-in/", {"username": "Oiler", "password": password}, follow=True)

    assert response.redirect_chain[-1] == ("/ships/D2/", 302)


def test_a_token_works_until_its_user_is_disabled_and_is_not_stored(command, client):
    command("create_user", "reader", "--role", "viewer")
    token = command("create_token", "reader").removesuffix("\n")
    headers = {"Authorization": f"Token {token}"}

    assert client.get("/api/v1/ships/", headers=headers).status_code == 200
    assert token not in str(list(Token.objects.values()))
    User.objects.update(is_active=False)
    assert client.get("/api/v1/ships/", headers=headers).status_code == 401


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("create_user oiler --role crew", "name at least one with --hull"),
        ("create_user oiler --role crew --hull D9", "Unknown ship 'D9'"),
        ("create_user oiler --role viewer --hull D1", "--hull limits only crew"),
        ("create_user CHIEF --role viewer", "already a user named"),
        ("create_user a/b --role viewer", "only letters, digits and"),
        ("create_token nobody", "no user named 'nobody'"),
    ],
)
def test_a_wrong_request_adds_no_one(fleet, command, arguments, message):
    command("create_user", "chief", "--role", "engineer")

    with pytest.raises(CommandError, match=message):
        command(*arguments.split())

    assert (User.objects.count(), Token.objects.count()) == (1, 0)


def test_a_command_that_finds_nothing_points_to_the_demo(command, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    (tmp_path / "demo").mkdir()

    with pytest.raises(CommandError, match=f"no user named 'engineer'.*FLEETREL_HOME={tmp_path}/demo"):
        command("create_token", "engineer")


def test_the_trail_offers_only_the_kinds_that_its_reader_may_see(db, pages_as):
    offered = ['value="backups"' in pages_as(role).get("/audit/").text for role in ("admin", "engineer")]

    assert offered == [True, False]


def test_a_disabled_user_gets_no_token(command):
    command("create_user", "reader", "--role", "viewer")
    User.objects.update(is_active=False)

    with pytest.raises(CommandError, match="reader is disabled"):
        command("create_token", "reader")
