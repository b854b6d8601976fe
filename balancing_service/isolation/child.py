"""The program of a child process: it takes pickled calls on its input, and answers each on its output."""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path

import psutil

_NICENESS = 5


def _give_way() -> None:
    """Requests come first when processors are short, and this process goes first when memory is."""
    with suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS))
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _end_with(parent_id: int) -> None:
    with suppress(psutil.Error):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _main() -> None:
    # Whatever a library prints must not get into the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    for ending in (signal.SIGINT, signal.SIGTERM):  # Sent to a whole group, they must let the parent finish its work.
        signal.signal(ending, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(int(sys.argv[1]),), daemon=True).start()
    _give_way()
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        function, arguments = pickle.load(sys.stdin.buffer)
        try:
            answer = pickle.dumps((function(*arguments), None))
        except (ValueError, MemoryError) as error:  # Refusals of the input, among others.
            error.add_note(traceback.format_exc())
            answer = pickle.dumps((None, error))
        answers.write(answer)
        answers.flush()
        del function, arguments, answer


if __name__ == "__main__":
    _main()
