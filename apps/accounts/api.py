"""Who may use a route."""

from typing import TYPE_CHECKING

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from apps.accounts.access import CREW_LIMIT, user_of
from apps.accounts.credentials import token_owner
from apps.accounts.models import User

if TYPE_CHECKING:
    from rest_framework.views import APIView


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        if user := token_owner(key):
            return user, None
        raise exceptions.AuthenticationFailed("This token is not known. `fleetrel create_token NAME` makes one.")


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token ` and the token."}


class RegisterPermission(permissions.IsAuthenticated):
    """Anyone reads what they can see; engineers write."""

    message = "Only engineers and administrators may change this."

    def has_permission(self, request: Request, view: "APIView") -> bool:
        return super().has_permission(request, view) and self.allows(user_of(request), request.method or "")

    def allows(self, user: User, method: str) -> bool:
        return method in permissions.SAFE_METHODS or user.manages_fleet


class LogPermission(RegisterPermission):
    """Crew also add to and correct their own ships' logs."""

    def allows(self, user: User, method: str) -> bool:
        return super().allows(user, method) or (user.keeps_logs and method != "DELETE")


class FleetWidePermission(RegisterPermission):
    """For what draws on every ship's records."""

    def allows(self, user: User, method: str) -> bool:
        if not user.sees_whole_fleet:
            self.message = CREW_LIMIT
            return False
        return super().allows(user, method)
