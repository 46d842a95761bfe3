from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models.functions import Lower

from apps.audit.models import Action
from apps.audit.trail import COMMAND
from apps.fleet.models import Ship


class Role(models.TextChoices):
    CREW = "crew"
    ENGINEER = "engineer"
    VIEWER = "viewer"
    ADMIN = "admin"


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Phones capitalise the first letter of a name as it is typed.
        return self.get(username__iexact=username)

    def create_superuser(self, username: str, password: str | None, **other: Any) -> "User":
        """For Django's `createsuperuser`."""
        user = self.model(username=username, role=Role.ADMIN)
        user.set_password(password)
        user.save()
        COMMAND.log(Action.ADDED, "users", user, after={"username": username, "role": user.role})
        return user


class User(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    role = models.CharField(max_length=10, choices=Role)
    ships = models.ManyToManyField(Ship, blank=True, related_name="crew", help_text="The ships of a crew member.")
    is_active = models.BooleanField(default=True)
    revision = models.PositiveIntegerField(default=1)

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"

    class Meta:
        constraints = [
            models.UniqueConstraint(Lower("username"), name="username_unique_in_any_case"),
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="user_role_known"),
        ]

    @property
    def sees_whole_fleet(self) -> bool:
        return self.role != Role.CREW

    @property
    def keeps_logs(self) -> bool:
        """Whether they may file reports, hours and maintenance, for the ships that they see."""
        return self.role != Role.VIEWER

    @property
    def manages_fleet(self) -> bool:
        """Whether they may change the register, totals and models, and review reports."""
        return self.role in (Role.ENGINEER, Role.ADMIN)

    @property
    def manages_users(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def hulls(self) -> str:
        return ", ".join(ship.hull for ship in self.ships.all())

    def visible_ships(self) -> models.QuerySet[Ship]:
        return Ship.objects.all() if self.sees_whole_fleet else Ship.objects.filter(crew=self)


class Token(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True, help_text="SHA-256 of the token, which is not stored.")
    name = models.CharField(max_length=100, blank=True, help_text="What it is for.")
    ending = models.CharField(max_length=4, help_text="Its last characters, by which its holder can tell it.")
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, help_text="To within an hour.")
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"token …{self.ending} of {self.user}"
