"""Prometheus metrics. Requests are counted in each server process; the queue's figures are read from the database."""

import hmac
import os
from collections import Counter as Tally
from collections.abc import Iterator, Mapping
from datetime import timedelta

from django.conf import settings
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from ..api.problems import problem
from ..queueing.models import Lane, QueuedWork, Status
from ..queueing.sweep import work_models
from .health import parts_up

_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
_NEWEST_ROWS = 10_000

_registry = CollectorRegistry()
# With `serve --processes`, each counts into a file in this folder, and whichever is asked adds them up.
_IS_SHARED = "PROMETHEUS_MULTIPROC_DIR" in os.environ
_counted_in = None if _IS_SHARED else _registry
_requests = Counter("balancing_requests", "Requests answered", ["route", "method", "status"], registry=_counted_in)
_durations = Histogram(
    "balancing_request_seconds",
    "Time until the reply begins",
    ["route"],
    buckets=(0.01, 0.03, 0.1, 0.3, 1, 3, 10),
    registry=_counted_in,
)


def count_request(request: HttpRequest, status: int, seconds: float) -> None:
    # Labels come from fixed sets, so that no client can make the series grow.
    route = request.resolver_match.view_name if request.resolver_match else "other"
    count_answer(route, request.method, status, seconds)


def count_answer(route: str, method: str | None, status: int, seconds: float) -> None:
    _requests.labels(route, method if method in _METHODS else "other", status).inc()
    _durations.labels(route).observe(seconds)


def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return problem(404, "Metrics are off. Set BALANCING_METRICS_TOKEN to turn them on.")
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not hmac.compare_digest(token.encode(), settings.METRICS_TOKEN.encode()):
        refusal = problem(401, "Send the metrics token in the header `Authorization: Bearer TOKEN`.")
        refusal["WWW-Authenticate"] = "Bearer"
        return refusal
    return HttpResponse(generate_latest(_registry), content_type="text/plain; version=0.0.4; charset=utf-8")


class _ServiceState(Collector):
    def collect(self) -> Iterator[Metric]:
        is_up = parts_up()
        yield _gauge("balancing_up", "1 if the part works, as in /readyz", "part", is_up)
        if is_up["database"]:
            yield from _queue_gauges()
            failed = {model._meta.label_lower: _failed_lately(model) for model in work_models()}
            yield _gauge("balancing_work_failed", "Work of the last 24 hours that has failed for good", "kind", failed)


def _queue_gauges() -> Iterator[Metric]:
    now = timezone.now()
    waiting, running, retrying = (Tally(dict.fromkeys(Lane.values, 0)) for _ in range(3))
    oldest_s = dict.fromkeys(Lane.values, 0.0)
    for model in work_models():
        # Only unfinished rows have a wake_at, and only they are in its index.
        unfinished = model._default_manager.filter(wake_at__isnull=False).order_by()
        groups = unfinished.values_list("lane", "status", "attempts").annotate(rows=Count("*"), due=Min("not_before"))
        for lane, status, attempts, rows, due_since in groups:
            if status == Status.RUNNING:
                running[lane] += rows
            else:
                waiting[lane] += rows
                retrying[lane] += rows if attempts else 0
                oldest_s[lane] = max(oldest_s[lane], (now - due_since).total_seconds())
    yield _gauge("balancing_queue_waiting", "Work that waits for a worker", "lane", waiting)
    yield _gauge("balancing_queue_running", "Work that a worker holds", "lane", running)
    yield _gauge("balancing_queue_retrying", "Waiting work whose last attempt failed", "lane", retrying)
    yield _gauge("balancing_queue_oldest_seconds", "How long the oldest waiting work has been due", "lane", oldest_s)


def _failed_lately(model: type[QueuedWork]) -> int:
    """Reads a bounded stretch of an index on time, however large the table is."""
    clock = "finished_at" if any(index.fields[:1] == ["finished_at"] for index in model._meta.indexes) else "created_at"
    recent = model._default_manager.filter(**{f"{clock}__gte": timezone.now() - timedelta(days=1)})
    return list(recent.order_by(f"-{clock}").values_list("status", flat=True)[:_NEWEST_ROWS]).count(Status.FAILED)


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    gauge = GaugeMetricFamily(name, meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


_registry.register(_ServiceState())
(MultiProcessCollector if _IS_SHARED else ProcessCollector)(registry=_registry)
