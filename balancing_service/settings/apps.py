"""The parts of the service."""

from ..engine.words import catalogues

INSTALLED_APPS = [
    "balancing_service.api",
    "balancing_service.events",
    "balancing_service.accounts",
    "balancing_service.assets",
    "balancing_service.archive",
    "balancing_service.jobs",
    "balancing_service.recordings",
    "balancing_service.quality",
    "balancing_service.attachments",
    "balancing_service.certificates",
    "balancing_service.service_reports",
    "balancing_service.exchange",
    "balancing_service.webhooks",
    "balancing_service.batches",
    "balancing_service.mail",
    "balancing_service.search",
    "balancing_service.web",
    "balancing_service.operations",
    "workers",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "balancing_service.accounts.allauth_apps.Account",
    "balancing_service.accounts.allauth_apps.CompanyAccounts",
    "balancing_service.accounts.allauth_apps.SecondFactors",
    "axes",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

ROOT_URLCONF = "balancing_service.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
LANGUAGE_CODE = "en"
LANGUAGES = list(catalogues.LANGUAGES.items())
LOCALE_PATHS = [catalogues.LOCALE_FOLDER]
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True
