"""Threads share one interpreter, so a caller who keeps a few of them busy slows everyone, and must give way."""

_BUSY_FROM_S, _MOST_OWED_S = 1.0, 2.0
_FREE_THREADS = 0.5
_COMPANY_S = 1.0
_LONGEST_PAUSE_S = 0.1
_GRACE_S = 0.01  # A client's next request often follows at once.


class Pacing:
    """A caller is busy after using more than half a thread for some seconds. Alone, that changes nothing.

    Beside modest callers, a busy one has one thread, and starts nothing while they are served, for up to 0.1 s.
    """

    def __init__(self) -> None:
        self._paid_off_at: dict[str, float] = {}
        self._last_start: dict[str, float] = {}
        self._modest_running = 0
        self._modest_seen_at = float("-inf")
        self._tidy_at = 0.0

    def holds_back(self, caller: str, running: int, now: float) -> bool:
        if now > self._modest_seen_at + _COMPANY_S or not self._is_busy(caller, now):
            return False
        is_others_moment = self._modest_running or now < self._modest_seen_at + _GRACE_S
        return bool(running or (is_others_moment and now < self._last_start.get(caller, 0) + _LONGEST_PAUSE_S))

    def begin(self, caller: str, now: float) -> bool:
        """Whether the caller is modest, which `end` must be told."""
        self._last_start[caller] = now
        if is_modest := not self._is_busy(caller, now):
            self._modest_running, self._modest_seen_at = self._modest_running + 1, now
        return is_modest

    def end(self, caller: str, was_modest: bool, seconds: float, now: float) -> None:
        owed_s = min(self._owed_s(caller, now) + seconds, _MOST_OWED_S)
        self._paid_off_at[caller] = now + owed_s / _FREE_THREADS
        self._modest_running -= was_modest
        if was_modest and owed_s < _BUSY_FROM_S:
            self._modest_seen_at = now
        if now > self._tidy_at:
            self._paid_off_at = {other: moment for other, moment in self._paid_off_at.items() if moment > now}
            self._last_start = {other: at for other, at in self._last_start.items() if other in self._paid_off_at}
            self._tidy_at = now + 60

    def _is_busy(self, caller: str, now: float) -> bool:
        return self._owed_s(caller, now) >= _BUSY_FROM_S

    def _owed_s(self, caller: str, now: float) -> float:
        return max(self._paid_off_at.get(caller, now) - now, 0) * _FREE_THREADS
