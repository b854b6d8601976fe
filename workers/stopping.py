"""Being asked to stop."""

import signal
import threading

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def stop_on_signal() -> threading.Event:
    """Set by Ctrl+C or SIGTERM. A second signal ends the process at once."""
    stop = threading.Event()

    def on_signal(*details: object) -> None:
        for ending in _SIGNALS:
            signal.signal(ending, signal.SIG_DFL)
        stop.set()

    for ending in _SIGNALS:
        signal.signal(ending, on_signal)
    return stop
