"""The process's own connection to Redis, for everything but Celery's messages. It never waits long."""

from functools import cache
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from redis import Redis


@cache
def redis_client() -> "Redis":
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    # Celery wants ssl_cert_reqs=CERT_REQUIRED in a rediss:// address, which redis-py spells "required".
    url = settings.REDIS_URL
    for level in ("REQUIRED", "OPTIONAL", "NONE"):
        url = url.replace(f"=CERT_{level}", f"={level.lower()}")
    return Redis.from_url(url, socket_connect_timeout=1, socket_timeout=1, retry=Retry(NoBackoff(), 0))
