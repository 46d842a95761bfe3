"""The forms for signing in, for one's own password, and the administrator's for a user."""

from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from apps.accounts.access import user_of
from apps.accounts.credentials import change_user, create_user, values_of
from apps.accounts.models import Role, User
from apps.accounts.unsent import answers_of
from apps.audit.trail import Author, Values
from apps.fleet.models import Ship
from apps.fleet.writing import ChangedMeanwhileError
from apps.presentation.forms import EntryForm, as_text, tick

_ROLES = [
    (Role.CREW, "Crew: keeps the logs of their own ships, and sees no others"),
    (Role.VIEWER, "Viewer: reads everything"),
    (Role.ENGINEER, "Engineer: also reviews, models, and keeps the register"),
    (Role.ADMIN, "Administrator: also manages users and tokens"),
]


class SignInForm(AuthenticationForm):
    # One message for both, so that a stranger learns nothing of an account.
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "The name or password is wrong, or an administrator has disabled the account."
    }


class UserForm(EntryForm):
    username = forms.CharField(label="User name", max_length=150)
    role = forms.ChoiceField(label="Role", choices=_ROLES, widget=forms.RadioSelect)
    ships = forms.ModelMultipleChoiceField(
        Ship.objects.all(),
        label="Ships, for crew",
        to_field_name="hull",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, request: HttpRequest, user: User | None) -> None:
        super().__init__(request, answers_of(request))
        self._user = user
        if not Ship.objects.exists():
            self.fields["ships"].help_text = "There are none yet. Add a ship under Data first."
        if user:
            self.fields["is_active"] = tick("May sign in and use tokens")
            self.add_revision(user.revision)
            self.initial = _texts(values_of(user))

    def save(self) -> tuple[User, str] | None:
        """The user, with the password of a new one."""
        if not self.sent_and_complete():
            return None
        given, author = self.cleaned_data, Author.of(self.request)
        if given["role"] != Role.CREW:  # the page hides the ships then
            given["ships"] = []
        try:
            if self._user is None:
                return create_user(given["username"], given["role"], given["ships"], author)
            change_user(self._user, given | {"is_active": given["is_active"] == "yes"}, author, given["revision"])
            return self._user, ""
        except ValidationError as error:
            self.add_error(None, error)
        except ChangedMeanwhileError as error:
            theirs = values_of(error.record)
            self.take_changes(str(error), error.record.revision, _texts(error.base or theirs), _texts(theirs))
        return None


def _texts(values: Values) -> dict[str, Any]:
    return values | {"is_active": as_text(values["is_active"])}


class OwnPasswordForm(PasswordChangeForm):
    """A wrong old password counts towards the lock, as one at sign-in does."""

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(user_of(request), request.POST if request.method == "POST" else None, label_suffix="")
        self._request = request
        self.fields["new_password1"].help_text = "Ten characters or more, and neither a common one nor like your name."
        self.fields["new_password2"].help_text = ""

    def clean_old_password(self) -> str:
        password = self.cleaned_data["old_password"]
        if not authenticate(self._request, username=self.user.get_username(), password=password):
            raise forms.ValidationError(self.error_messages["password_incorrect"])
        return password
