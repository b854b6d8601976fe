"""Where webhooks may go."""

from ipaddress import ip_network

from django.core.exceptions import ImproperlyConfigured

from . import environment

try:
    WEBHOOK_ALLOWED_NETWORKS = [ip_network(word) for word in environment.words("BALANCING_WEBHOOK_ALLOWED_NETWORKS")]
except ValueError as error:
    raise ImproperlyConfigured(
        f"BALANCING_WEBHOOK_ALLOWED_NETWORKS must list addresses or networks, such as 10.20.0.0/16: {error}."
    ) from None

# 0 suits a restored copy, which would otherwise talk to the real receivers.
SEND_WEBHOOKS = bool(environment.number("BALANCING_SEND_WEBHOOKS", 1))

WEBHOOK_TIMEOUT_SECONDS = max(1.0, environment.number("BALANCING_WEBHOOK_TIMEOUT_SECONDS", 15))
# A receiver that takes longer is waited for in the background, and the worker goes on.
WEBHOOK_WORKER_WAIT_SECONDS = 0.05
