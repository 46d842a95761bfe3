"""Adding and changing users, their generated passwords, and API tokens. Each change is audited."""

import hashlib
import re
import secrets
from collections.abc import Iterable
from datetime import timedelta

from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from apps.accounts.lockout import unlock
from apps.accounts.models import Role, Token, User
from apps.audit.models import Action
from apps.audit.trail import COMMAND, Author, Values, changes_since
from apps.fleet.lookup import NotFoundError
from apps.fleet.models import Ship
from apps.fleet.writing import ChangedMeanwhileError

# Without the characters that are mistaken for one another when read from a terminal.
_PASSWORD_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"
# A client that only reads should not write to the database with every request.
_LAST_USE_STEP = timedelta(hours=1)


def find_user(name: str) -> User:
    try:
        return User.objects.get_by_natural_key(name)
    except User.DoesNotExist:
        raise NotFoundError("name", f"There is no user named '{name}'. `fleetrel create_user` adds one.") from None


def values_of(user: User) -> Values:
    ships = list(user.ships.values_list("hull", flat=True))
    return {"username": user.username, "role": user.role, "ships": ships, "is_active": user.is_active}


def create_user(name: str, role: str, ships: Iterable[Ship] = (), author: Author = COMMAND) -> tuple[User, str]:
    """A new user and their password. Raises `ValidationError`."""
    user, password = User(username=name, role=role), _new_password()
    user.set_password(password)
    with transaction.atomic():
        _save(user, list(ships))
        author.log(Action.ADDED, "users", user, after=values_of(user))
    return user, password


def change_user(user: User, changes: Values, author: Author, revision: int) -> None:
    """Raises `ValidationError` or `ChangedMeanwhileError`."""
    with transaction.atomic():
        user = User.objects.select_for_update().get(pk=user.pk)
        if user.revision != revision:
            raise ChangedMeanwhileError(user, changes_since("users", user, revision))
        before = values_of(user)
        user.username, user.role, user.is_active = changes["username"], changes["role"], changes["is_active"]
        if user == author.user and not (user.manages_users and user.is_active):
            raise ValidationError("You cannot take away your own access. Ask another administrator.")
        user.revision += 1
        _save(user, list(changes["ships"]))
        author.log(Action.CHANGED, "users", user, before, values_of(user))


def set_password(user: User, author: Author, chosen: str = "") -> str:
    """Give a user the chosen password or a generated one, and return it. It ends their sign-ins and lockouts."""
    password = chosen or _new_password()
    user.set_password(password)
    with transaction.atomic():
        user.save(update_fields=["password"])
        unlock(user, author, "The password was replaced.")
    return password


def create_token(user: User, name: str = "", author: Author = COMMAND) -> str:
    token = secrets.token_hex(20)
    with transaction.atomic():
        stored = Token.objects.create(user=user, name=name, ending=token[-4:], digest=_digest(token))
        author.log(Action.ADDED, "tokens", stored, after={"user": user.username, "name": name, "revoked": False})
    return token


def revoke_token(token: Token, author: Author) -> None:
    with transaction.atomic():
        if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
            author.log(Action.WITHDRAWN, "tokens", token, {"revoked": False}, {"revoked": True}, "Revoked.")


def token_owner(token: str) -> User | None:
    stored = (
        Token.objects.select_related("user")
        .filter(digest=_digest(token), revoked_at=None, user__is_active=True)
        .first()
    )
    if stored and (stored.last_used_at is None or stored.last_used_at < timezone.now() - _LAST_USE_STEP):
        Token.objects.filter(pk=stored.pk).update(last_used_at=timezone.now())
    return stored.user if stored else None


def _save(user: User, ships: list[Ship]) -> None:
    if user.username and not re.search(UnicodeUsernameValidator.regex, user.username):
        raise ValidationError({"username": "A user name has no spaces, and only letters, digits and . @ + - _"})
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        raise ValidationError({"username": f"There is already a user named '{user.username}'."})
    if user.role == Role.CREW and user.is_active and not ships:
        raise ValidationError({"ships": "A crew member sees only their own ships, so they need at least one."})
    if user.role != Role.CREW and ships:
        raise ValidationError({"ships": f"Ships limit only crew. The role '{user.role}' sees the whole fleet."})
    user.full_clean()
    user.save()
    User.ships.through.objects.filter(user=user).delete()  # `set` would not see a withdrawn ship
    user.ships.add(*ships)


def _new_password() -> str:
    return "-".join("".join(secrets.choice(_PASSWORD_ALPHABET) for _ in range(4)) for _ in range(4))


def _digest(token: str) -> str:
    # A token has 160 random bits, so a fast hash protects it as well as a slow one would.
    return hashlib.sha256(token.encode()).hexdigest()
