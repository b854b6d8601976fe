"""Calls in child processes, which are ended when they need too much time or memory.

The parent measures both, so the limits hold on every system, inside compiled code, and for a child's own children.
"""

import itertools
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import psutil

Answer = TypeVar("Answer")

_LOOK_S = 0.05
_LOOKS_PER_CENSUS = 5
_KEPT_IDLE_S = 600
_KEPT_UP_TO_MB = 250
# A child that waits for something uses no processor. One that only gives way to others must not be taken for it.
_WAITING_FACTOR, _WAITING_S = 4, 60

_lock = threading.Condition()
_living: set["_Child"] = set()


class Stopped(Exception):
    """The child was ended before it answered."""


class OutOfTime(Stopped):
    pass


class OutOfMemory(Stopped):
    pass


class CrowdedOut(Stopped):
    """It had the most memory when all children together had too much. Alone, it may succeed."""


class Crashed(Stopped):
    pass


class Children:
    """Up to `count` processes, started when needed and kept for ten minutes. Each owner has one at a time."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._children: list[_Child] = []
        self._waiting: list[tuple[Hashable, object]] = []
        self._served: set[Hashable] = set()

    def call(
        self, function: Callable[..., Answer], *arguments: Any, seconds: float, megabytes: float, owner: Hashable = None
    ) -> Answer:
        """`seconds` of processor time are for this call. `megabytes` are for all children of this process together."""
        self._take_turn(owner)
        try:
            return self._child(seconds, megabytes).call(function, arguments)
        finally:
            with _lock:
                self._served.remove(owner)
                _lock.notify_all()

    def _take_turn(self, owner: Hashable) -> None:
        def is_next() -> bool:
            first = next((each for each in self._waiting if each[0] not in self._served), None)
            return first is ticket and len(self._served) < self._count

        with _lock:
            self._waiting.append(ticket := (owner, object()))
            _lock.wait_for(is_next)
            self._waiting.remove(ticket)
            self._served.add(owner)
            _lock.notify_all()

    def _child(self, seconds: float, megabytes: float) -> "_Child":
        with _lock:
            self._children = [each for each in self._children if each in _living and each.process.poll() is None]
            if not (child := next((each for each in self._children if each.idle_since), None)):
                self._children.append(child := _Child())
                _living.add(child)
                _start_watcher()
                _lock.notify_all()
            child.begin(seconds, megabytes)
            return child


class _Child:
    def __init__(self) -> None:
        search_path = [str(Path(__file__).resolve().parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        # Each thread of the linear algebra would cost memory, and a processor that requests need.
        environment = {"OMP_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(search_path)}
        environment.pop("PROMETHEUS_MULTIPROC_DIR", None)
        command = [sys.executable, "-P", "-m", f"{__package__}.child", str(os.getpid())]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.family = [psutil.Process(self.process.pid)]
        self.ids_at_census: list[int] = []
        self.idle_since: float | None = None
        self.stopped_by: type[Stopped] = Crashed
        self.cpu_s = self.megabytes = 0.0

    def begin(self, seconds: float, megabytes: float) -> None:
        self.measure()
        self.idle_since, self.most_megabytes, self.most_cpu_s = None, megabytes, self.cpu_s + seconds
        self.deadline = time.monotonic() + _WAITING_FACTOR * seconds + _WAITING_S

    def call(self, function: Callable[..., Answer], arguments: tuple[Any, ...]) -> Answer:
        assert self.process.stdin
        assert self.process.stdout
        try:
            pickle.dump((function, arguments), self.process.stdin)
            self.process.stdin.flush()
            answer, error = pickle.load(self.process.stdout)
        except BaseException as failure:
            self.end(Crashed)
            if isinstance(failure, OSError | EOFError | pickle.UnpicklingError):
                raise self.stopped_by(f"The child process ended with status {self.process.returncode}.") from None
            raise
        with _lock:
            self.idle_since = time.monotonic()
        if isinstance(error, MemoryError):
            raise OutOfMemory from error
        if error:
            raise error
        return answer

    def find_family(self) -> None:
        if (ids := psutil.pids()) == self.ids_at_census:  # Far cheaper than asking every process for its parent.
            return
        with suppress(psutil.Error):
            self.family[1:], self.ids_at_census = self.family[0].children(recursive=True), ids

    def measure(self) -> None:
        self.cpu_s = self.megabytes = 0.0
        for member in self.family:
            with suppress(psutil.Error):
                self.cpu_s += sum(member.cpu_times()[:4])  # With those of its children that have ended.
                self.megabytes += member.memory_info().rss / 2**20

    def end(self, reason: type[Stopped]) -> None:
        with _lock:
            if self not in _living:
                return
            _living.remove(self)
            self.stopped_by = reason
            self.find_family()
            for member in self.family:
                with suppress(psutil.Error):
                    member.kill()
        self.process.wait()


@cache
def _start_watcher() -> None:
    threading.Thread(target=_watch, name="children", daemon=True).start()


def _watch() -> None:
    for looks in itertools.count():
        time.sleep(_LOOK_S)
        with _lock:
            _lock.wait_for(lambda: _living)
            is_census = looks % _LOOKS_PER_CENSUS == 0
            for child in [each for each in _living if is_census or not each.idle_since]:
                if is_census and not child.idle_since:
                    child.find_family()
                _check(child)
            _share_memory()


def _check(child: _Child) -> None:
    child.measure()
    if child.idle_since:
        if time.monotonic() > child.idle_since + _KEPT_IDLE_S or child.megabytes > _KEPT_UP_TO_MB:
            child.end(Stopped)
    elif child.megabytes > child.most_megabytes:
        child.end(OutOfMemory)
    elif child.cpu_s > child.most_cpu_s or time.monotonic() > child.deadline:
        child.end(OutOfTime)


def _share_memory() -> None:
    while sum(each.megabytes for each in _living) > _allowed_megabytes():
        max(_living, key=lambda each: (bool(each.idle_since), each.megabytes)).end(CrowdedOut)


def _allowed_megabytes() -> float:
    return min((each.most_megabytes for each in _living if not each.idle_since), default=math.inf)
