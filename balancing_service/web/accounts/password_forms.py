"""The forms that ask for a password or a code."""

from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.utils.translation import gettext, gettext_lazy

from balancing_service.accounts.lockout import lock_message, without_fields
from balancing_service.accounts.models import User

from ..forms import PageForm
from ..readers import reader_of

USERNAME_ATTRIBUTES = {"autocapitalize": "none", "autocomplete": "username", "spellcheck": "false"}


def _password_field(label: Any, autocomplete: str, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, help_text=help_text)


def code_field(label: Any) -> forms.CharField:
    keypad = {"inputmode": "numeric", "autocomplete": "one-time-code"}
    return forms.CharField(label=label, max_length=20, widget=forms.TextInput(keypad))


class LoginForm(AuthenticationForm):
    locked = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].label = gettext("Username")
        self.request = self.request and without_fields(self.request)

    def clean_username(self) -> str:
        """Phones capitalise the first letter."""
        typed = self.cleaned_data["username"]
        names = list(User.objects.filter(username__iexact=typed).values_list("username", flat=True))
        # An unknown name is folded too, so that the lock tells nobody which names exist.
        return typed if typed in names else names[0] if names else typed.lower()

    def get_invalid_login_error(self) -> forms.ValidationError:
        message = lock_message(self.cleaned_data["username"])
        self.locked = bool(message)
        return forms.ValidationError(
            reader_of(None).text(message) if message else gettext("The username or the password is wrong.")
        )


class NewPasswordForm(PageForm):
    password = _password_field(
        gettext_lazy("New password"), "new-password", gettext_lazy("At least 10 characters. A few words work well.")
    )
    password_again = _password_field(gettext_lazy("New password again"), "new-password")

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not self.errors and given["password"] != given["password_again"]:
            self.add_error("password_again", gettext("The two passwords differ. Type both again."))
        return given


class PasswordChangeForm(NewPasswordForm):
    old_password = _password_field(gettext_lazy("Present password"), "current-password")
    field_order = ["old_password"]


class FirstAdminForm(NewPasswordForm):
    username = forms.CharField(label=gettext_lazy("Username"), widget=forms.TextInput(USERNAME_ATTRIBUTES))
    full_name = forms.CharField(
        label=gettext_lazy("Full name"),
        required=False,
        help_text=gettext_lazy("As it should appear on approvals and certificates."),
    )
    field_order = ["username", "full_name"]
