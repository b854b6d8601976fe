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

_deadlines: dict[int, float] = {}
_lock = threading.Lock()
_watcher: threading.Thread | None = None


class Overrun(BaseException):
    """The function was stopped. It is no `Exception`, so that nothing on the way takes it for a fault of its own."""


def within(seconds: float, function: Callable[..., Answer], *arguments: Any) -> Answer:
    """Raises `Overrun` from wherever the function is at the deadline, so it must hold no lock and change nothing."""
    thread = threading.get_ident()
    if not (_watcher and _watcher.is_alive()):
        _start_watcher()
    try:
        _deadlines[thread] = time.monotonic() + seconds
        return function(*arguments)
    finally:
        with _lock:
            _deadlines.pop(thread, None)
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
        if _deadlines:
            with _lock:
                for thread, deadline in _deadlines.copy().items():
                    if time.monotonic() > deadline:
                        _stop_or_extend(thread)


def _stop_or_extend(thread: int) -> None:
    frames = walk_stack(sys._current_frames().get(thread))
    if any(name in frame.f_code.co_filename for frame, _ in frames for name in _UNSAFE_FILES):
        _deadlines[thread] = time.monotonic() + 4 * _LOOK_S
    else:
        del _deadlines[thread]
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Overrun))
