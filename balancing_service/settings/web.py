"""Pages: middleware, templates, static files and the content security policy."""

MIDDLEWARE = [
    "balancing_service.operations.arrival.as_the_client_sent_it",
    "balancing_service.operations.middleware.probes",
    "balancing_service.operations.middleware.observed",
    "balancing_service.operations.middleware.impatient",
    "balancing_service.api.cross_origin.allow_named_origins",
    "balancing_service.operations.middleware.api_errors_as_problems",
    "balancing_service.api.ignored_parameters.name_ignored_parameters",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "balancing_service.operations.arrival.without_nul",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "balancing_service.web.language.in_readers_language",
    "balancing_service.web.accounts.gate.Gate",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "balancing_service.web.errors.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

FORM_RENDERER = "balancing_service.web.forms.renderer.FormRenderer"
CSRF_FAILURE_VIEW = "balancing_service.web.errors.csrf_failure"
# A calculator has up to 3,000 fields, and a quantity sends its unit and exact value with it.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

# Served straight from the packages, so that an installation needs no collectstatic step.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}
