"""The REST API and its OpenAPI document."""

from .. import __version__
from . import environment

# Requests a minute, for each token in each server process. 0: no limit.
RATE_LIMIT = environment.number("BALANCING_RATE_LIMIT", 30_000)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["balancing_service.accounts.authentication.BearerTokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["balancing_service.api.rate_limit.TokenRateLimit"],
    "DEFAULT_PARSER_CLASSES": ["balancing_service.api.parsing.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "balancing_service.api.parsing.LenientNegotiation",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "balancing_service.api.paging.CursorPages",
    "DEFAULT_SCHEMA_CLASS": "balancing_service.api.openapi.AutoSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "balancing_service.api.problems.handle_exception",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Balancing service",
    "VERSION": __version__,
    "DESCRIPTION": """\
Rotor balancing and balance quality after ISO 21940-11, with a hash-chained archive per machine.

**A job.** Create a site, a machine and a rotor. Start a session on the rotor, and add its runs one by one.
Every change queues an analysis: read the session until `latest_analysis.status` is `succeeded` or `failed`.
Its result says what to fit (`corrections`), what to do next (`next_step`) and, after a check run, the `verdict`.
Each result is added to `machines/{id}/archive/`.

**Angles.** State `phase` and `weight_angles` on every session. A wrong pair mirrors the answer.

**Quantities** take a number in the unit that ends the field's name, or text with another unit: `"330 lb"`.

**Errors** are RFC 9457 problem documents; `errors[].pointer` is a JSON pointer into the request.

**Retries.** A POST with an `Idempotency-Key` header can be repeated safely: it gets the first answer again.
After 429 or 503, wait for `Retry-After` seconds.

**Edits.** Send a record's `ETag` as `If-Match`, and an edit never overwrites one that you have not seen.

**Following changes.** Poll `changes/` with its cursor, or have events sent to you through `webhooks/`.

All examples are simulated, and their long lists are cut short.
""",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_PATCH": False,
    "POSTPROCESSING_HOOKS": [
        "balancing_service.webhooks.description.describe_message",
        "balancing_service.api.components.name_inline_objects",
        "balancing_service.api.examples.add_examples",
    ],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {
        "deepLinking": True,
        "docExpansion": "none",
        "validatorUrl": None,
        "filter": True,
        "defaultModelsExpandDepth": 0,
    },
}
