"""The REST API and its OpenAPI document."""

from .. import __version__
from . import environment

# Requests a minute, for each token in each server process. 0: no limit.
RATE_LIMIT = environment.number("BALANCING_RATE_LIMIT", 30_000)
# The stored text that one page of a list carries.
PAGE_BYTES = 8_000_000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["balancing_service.accounts.authentication.BearerTokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["balancing_service.api.rate_limit.TokenRateLimit"],
    "DEFAULT_PARSER_CLASSES": ["balancing_service.api.parsing.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "balancing_service.api.parsing.LenientNegotiation",
    "DEFAULT_FILTER_BACKENDS": ["balancing_service.api.filtering.AnyOfFilters"],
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
Its result says what to do next (`next_step`) and, after a check run, the `verdict`.
Each result is added to `machines/{id}/archive/`. The examples of `GET sessions/{id}/` show the stages below.

**What to fit.** Show `next_step.message` and `next_step.weights`: they are the one piece of advice. With the code
`fit_corrections`, all earlier weights come off first; otherwise these go on top of the last check run's. Each of
`next_step.alternatives` can take the place of one plane's weight. At `review`, fit nothing. `corrections` and `trim`
are the textbook's figures, for comparison. In the next run, list all the weights that are on the rotor.

**Slips.** `suspect_readings` lists readings that are probably mistyped, each as it was probably meant. Its `run`
counts from 0 over the runs that are not voided. Ask the technician, then PATCH that run's `readings` with a `reason`.

**A pass must be earned.** A residual within its limits is `inconclusive` while the runs leave doubt;
`verdict_reasons` says what is in doubt, and how to settle it.

**Verification.** After a pass, a run of the kind `verification` repeats the check run with a known extra weight in
each plane. List the check run's weights and the extra ones. The result's `verification.outcome` is `confirmed`,
`too_weak`, or `withdrawn`, which takes the pass away. With `verification_required` on the site or the session, a pass
waits for this run: `next_step.code` is `verification_run`, and `next_step.weights` are the extra weights.

**Angles.** State `phase` and `weight_angles` on every session. A wrong pair mirrors the answer.

**Quantities** take a number in the unit that ends the field's name, or text with another unit: `"330 lb"`.

**Errors** are RFC 9457 problem documents; `errors[].pointer` is a JSON pointer into the request.

**Retries.** A POST with an `Idempotency-Key` header can be repeated safely: it gets the first answer again.
After 429 or 503, wait for `Retry-After` seconds.

**Edits.** Send a record's `ETag` as `If-Match`, and an edit never overwrites one that you have not seen.

**Lists.** Follow `next` until it is null: a page of large records is shorter than `page_size`. A repeated filter means
"any of". An empty filter is left out, but an empty external id matches nothing. An unknown query parameter is ignored,
and named in the `Ignored-Parameters` header. `sessions/summaries/` lists sessions in short.

**Following changes.** Poll `changes/` with its cursor, or have events sent to you through `webhooks/`. An event's
`references` give the work order, and the external ids of its job, rotor and machine.

**Clients.** Run `openapi-typescript` with `--default-non-nullable=false`. A page in a browser can call the API once the
operator has listed its origin in `BALANCING_CORS_ORIGINS`.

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
        "balancing_service.api.components.allow_older_results",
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
