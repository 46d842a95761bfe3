"""Generated passwords and API tokens."""

import hashlib
import secrets
from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction

from apps.accounts.models import Token, User
from apps.fleet.models import Ship

# Without the characters that are mistaken for one another when read from a terminal.
_PASSWORD_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


def create_user(name: str, role: str, ships: Iterable[Ship] = ()) -> tuple[User, str]:
    """A new user and their password. Raises `ValidationError`."""
    if User.objects.filter(username__iexact=name).exists():
        raise ValidationError(f"There is already a user named '{name}'.")
    password = "-".join("".join(secrets.choice(_PASSWORD_ALPHABET) for _ in range(4)) for _ in range(4))
    user = User(username=name, role=role)
    user.set_password(password)
    user.full_clean()
    with transaction.atomic():
        user.save()
        user.ships.set(ships)
    return user, password


def create_token(user: User) -> str:
    token = secrets.token_hex(20)
    Token.objects.create(user=user, digest=_digest(token))
    return token


def token_owner(token: str) -> User | None:
    return User.objects.filter(tokens__digest=_digest(token), is_active=True).first()


def _digest(token: str) -> str:
    # A token has 160 random bits, so a fast hash protects it as well as a slow one would.
    return hashlib.sha256(token.encode()).hexdigest()
