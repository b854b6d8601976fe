"""Users, passwords lock-out, second factors and the idle time-out."""

from datetime import timedelta

from . import environment
from .company_login import *  # noqa: F403

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["username", "full_name"]},
    },
]

LOGIN_URL = "/login/"
LOGIN_REDIRECT_URL = "/"

AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
# Otherwise each try during the lock would lengthen it, and its message could not say when it ends.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_CALLABLE = "balancing_service.accounts.lockout.keep_response"
# A whole plant often shares one address, so the account is locked, not the address.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]

IDLE_MINUTES = environment.number("BALANCING_IDLE_MINUTES", 480)

# To allauth, users have no mail address, so it can never match one.
ACCOUNT_USER_MODEL_EMAIL_FIELD = None
MFA_ADAPTER = "balancing_service.accounts.allauth_adapter.SecondFactorAdapter"
MFA_TOTP_ISSUER = "Rotor balancing"
MFA_TOTP_TOLERANCE = 1
MFA_RECOVERY_CODE_COUNT = 10
MFA_RECOVERY_CODE_DIGITS = 12
MFA_WEBAUTHN_USER_VERIFICATION = "required"
