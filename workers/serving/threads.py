"""The threads that answer requests, shared among callers."""

import logging
import threading
from collections import Counter, deque
from collections.abc import Callable
from time import monotonic

from .pacing import Pacing

MOST_WAITING = 256
_LOOK_S = 0.025

log = logging.getLogger(__name__)

Job = Callable[[], object]
Line = tuple[str, bool]
"""A caller, and whether these of their requests have large bodies."""


class FairThreads:
    """A free thread goes to the caller who has the fewest, and callers with as many take turns.

    Nobody gets more than half of the threads, and the last quarter is kept for callers who have none.
    Requests with large bodies get a quarter or two threads, and one for each caller.
    """

    def __init__(self, count: int, name: str) -> None:
        self._count = count
        self._waiting: dict[Line, deque[Job]] = {}
        self._running: Counter[str] = Counter()
        self._running_large: set[str] = set()
        self._pacing = Pacing()
        self._changed = threading.Condition(threading.Lock())
        for number in range(count):
            threading.Thread(target=self._work, name=f"{name}-{number}", daemon=True).start()

    def add(self, caller: str, job: Job, *, is_large: bool = False) -> bool:
        """False if too many of the caller's jobs are waiting already."""
        with self._changed:
            waiting = self._waiting.setdefault((caller, is_large), deque())
            if len(waiting) >= MOST_WAITING:
                return False
            waiting.append(job)
            self._changed.notify()
            return True

    def _work(self) -> None:
        while True:
            with self._changed:
                while not (line := self._next_line()):
                    self._changed.wait(_LOOK_S if self._waiting else None)  # Pacing ends by the clock.
                job, began = self._take(line), monotonic()
                is_modest = self._pacing.begin(line[0], began)
            try:
                job()
            except BaseException:
                log.exception("A request's thread failed")
            del job
            with self._changed:
                self._release(line)
                self._pacing.end(line[0], is_modest, monotonic() - began, monotonic())

    def _next_line(self) -> Line | None:
        return min(filter(self._may_start, self._waiting), key=lambda line: self._running[line[0]], default=None)

    def _may_start(self, line: Line) -> bool:
        caller, is_large = line
        quarter = self._count // 4
        if is_large and (caller in self._running_large or len(self._running_large) >= max(2, quarter)):
            return False
        if self._pacing.holds_back(caller, has := self._running[caller], monotonic()):
            return False
        if not has:
            return True
        return has < self._count // 2 and self._running.total() < self._count - quarter

    def _take(self, line: Line) -> Job:
        waiting = self._waiting.pop(line)
        job = waiting.popleft()
        if waiting:
            self._waiting[line] = waiting
        self._running[line[0]] += 1
        if line[1]:
            self._running_large.add(line[0])
        if self._waiting:
            self._changed.notify()
        return job

    def _release(self, line: Line) -> None:
        self._running[line[0]] -= 1
        if not self._running[line[0]]:
            del self._running[line[0]]
        if line[1]:
            self._running_large.remove(line[0])
