"""A time limit for a pure function that runs in this thread. It costs about a microsecond, and no signal is used."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from traceback import walk_stack
from typing import Any, TypeVar

Answer = TypeVar("Answer")

_LOOK_S = 0.05
# An import, or a model that pydantic is still building, would be left half done.
_UNSAFE_FILES = ("<frozen importlib", "_model_construction.py", "_generate_schema.py", "_mock_val_ser.py")

_limits: dict[int, tuple[float, float]] = {}
"""For each thread, when it began and how long it may take."""
_lock = threading.Lock()
_watcher: threading.Thread | None = None


class Overrun(BaseException):
    """The function was stopped. It is no `Exception`, so that nothing on the way takes it for a fault of its own."""


def within(seconds: float, function: Callable[..., Answer], *arguments: Any) -> Answer:
    """Raises `Overrun` from wherever the function is at the deadline, so it must hold no lock and change nothing.

    The clock is the process's processor time, so other programs on a busy machine stop nothing. Imports do not count.
    """
    thread = threading.get_ident()
    if not (_watcher and _watcher.is_alive()):
        _start_watcher()
    try:
        _limits[thread] = time.process_time(), seconds
        return function(*arguments)
    finally:
        with _lock:
            _limits.pop(thread, None)
        _take_pending_overrun()


def _take_pending_overrun() -> None:
    """Python delivers it at the next call, which must not be the caller's."""


def _start_watcher() -> None:
    global _watcher
    with _lock:
        if not (_watcher and _watcher.is_alive()):
            _watcher = threading.Thread(target=_watch, name="time-limits", daemon=True)
            _watcher.start()


def _watch() -> None:
    while True:
        time.sleep(_LOOK_S)
        if _limits:
            with _lock:
                for thread, (began, seconds) in _limits.copy().items():
                    _check(thread, began, seconds)


def _check(thread: int, began: float, seconds: float) -> None:
    now, frames = time.process_time(), walk_stack(sys._current_frames().get(thread))
    if any(name in frame.f_code.co_filename for frame, _ in frames for name in _UNSAFE_FILES):
        _limits[thread] = now, seconds
    elif now > began + seconds:
        del _limits[thread]
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Overrun))
