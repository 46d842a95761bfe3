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
    def authenticate(self, request: Request) -> tuple[User, None] | None:
        words = authentication.get_authorization_header(request).lower().split()
        if words[:1] == [b"bearer"] or (len(words) == 1 and words != [b"token"]):
            raise exceptions.AuthenticationFailed("The header is `Authorization: Token ` and then the token.")
        return super().authenticate(request)

    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        if user := token_owner(key):
            return user, None
        raise exceptions.AuthenticationFailed(
            "This token is not known, or has been revoked, or its user is disabled. "
            "`fleetrel create_token NAME` makes one."
        )


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token ` and the token."}


class FleetWidePermission(permissions.IsAuthenticated):
    """For what draws on every ship's records: all but crew read it, and engineers write it."""

    def has_permission(self, request: Request, view: "APIView") -> bool:
        if not super().has_permission(request, view):
            return False
        user = user_of(request)
        self.message = "Only engineers and administrators may change this." if user.sees_whole_fleet else CREW_LIMIT
        return user.sees_whole_fleet and (request.method in permissions.SAFE_METHODS or user.manages_fleet)


class FleetWideReaders(permissions.IsAuthenticated):
    """For a calculation that is sent with POST, but stores nothing."""

    message = CREW_LIMIT

    def has_permission(self, request: Request, view: "APIView") -> bool:
        return super().has_permission(request, view) and user_of(request).sees_whole_fleet
