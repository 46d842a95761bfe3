"""The administrator's pages for users and their tokens, and the page for one's own password."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts.access import for_administrators, user_of
from apps.accounts.credentials import create_token, revoke_token, set_password
from apps.accounts.forms import OwnPasswordForm, UserForm
from apps.accounts.lockout import locked_names, name_key, unlock
from apps.accounts.models import Token, User
from apps.audit.trail import Author, history_of
from apps.presentation.links import path_to
from apps.presentation.tables import Column, Table, render_page, text_column

_COLUMNS = [
    text_column("User", "username", link=lambda user: path_to("user", user.pk)),
    text_column("Role", "role"),
    text_column("Ships", "hulls"),
    Column(
        "Last sign-in",
        lambda user: f"{user.last_login:%Y-%m-%d}" if user.last_login else "",
        "last_login",
        numeric=False,
    ),
]


@for_administrators
def user_list(request: HttpRequest) -> HttpResponse:
    users = User.objects.prefetch_related("ships").order_by("username")
    locked = locked_names()

    def access(user: User) -> str:
        return "Disabled" if not user.is_active else "Locked out" if name_key(user.username) in locked else "Active"

    columns = [*_COLUMNS, Column("Access", access, "is_active", numeric=False)]
    return render_page(request, "accounts/users.html", {"users": Table("users", columns, users)})


@for_administrators
@never_cache
def user_form(request: HttpRequest, number: int | None = None) -> HttpResponse:
    user = None if number is None else get_object_or_404(User, pk=number)
    form = UserForm(request, user)
    if saved := form.save():
        if user is None:
            return _show_once(request, saved[0], "password", saved[1])
        messages.success(request, "Saved.")
        return redirect("user", user.pk)
    context: dict[str, Any] = {"form": form, "account": user, "title": f"User {user}" if user else "Add a user"}
    if user:
        context |= {"tokens": user.tokens.order_by("-pk"), "changes": history_of("users", user)}
        context["locked"] = name_key(user.username) in locked_names()
    return render(request, "accounts/user.html", context)


@for_administrators
@never_cache
@require_POST
def new_password(request: HttpRequest, number: int) -> HttpResponse:
    user = get_object_or_404(User, pk=number)
    password = set_password(user, Author.of(request))
    if user == request.user:
        update_session_auth_hash(request, user)
    return _show_once(request, user, "password", password)


@for_administrators
@require_POST
def lift_lock(request: HttpRequest, number: int) -> HttpResponse:
    user = get_object_or_404(User, pk=number)
    if name_key(user.username) in locked_names():
        unlock(user, Author.of(request), "The lock-out was lifted.")
    messages.success(request, f"{user} is not locked out now.")
    return redirect("user", number)


@for_administrators
@never_cache
@require_POST
def new_token(request: HttpRequest, number: int) -> HttpResponse:
    user, name = get_object_or_404(User, pk=number), request.POST.get("name", "").replace("\0", "")[:100]
    return _show_once(request, user, "token", create_token(user, name, Author.of(request)))


@for_administrators
@require_POST
def revoke(request: HttpRequest, number: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=number)
    revoke_token(token, Author.of(request))
    messages.success(request, f"Revoked the {token}.")
    return redirect("user", token.user_id)


@never_cache
def own_password(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), OwnPasswordForm(request)
    if not form.is_valid():
        return render(request, "accounts/password.html", {"form": form})
    set_password(user, Author.of(request), form.cleaned_data["new_password1"])
    update_session_auth_hash(request, user)
    messages.success(request, "Your password is changed.")
    return redirect("home")


def _show_once(request: HttpRequest, user: User, what: str, secret: str) -> HttpResponse:
    return render(request, "accounts/secret.html", {"account": user, "what": what, "secret": secret})
