import threading

from balancing_service.operations import heartbeats
from tests.servers import wait_for
from workers import embedded, housekeeping


def test_a_slow_or_failing_chore_holds_up_no_other(db, monkeypatch):
    stop, rounds, failures = threading.Event(), [], []

    def failing():
        failures.append(1)
        raise RuntimeError("Simulated")

    monkeypatch.setattr(housekeeping, "CHORES", [(stop.wait, 0), (failing, 0.01), (lambda: rounds.append(1), 0.01)])
    threads = housekeeping.start_chores(stop)
    try:
        wait_for(lambda: len(rounds) > 2 and len(failures) > 2)
    finally:
        stop.set()
    housekeeping.join_all(threads, 30)
    assert not any(thread.is_alive() for thread in threads)


def test_an_embedded_worker_that_dies_counts_as_down_and_is_started_again(monkeypatch, caplog):
    stop, seen = threading.Event(), []

    def dying(lane, ready):
        seen.append(heartbeats.living_parts())
        heartbeats.set_thread_alive(lane, True)
        if len(seen) == 2:
            stop.set()
        raise SystemExit

    monkeypatch.setattr(heartbeats, "_alive_until", {})
    monkeypatch.setattr(embedded, "_work", dying)
    monkeypatch.setattr(embedded, "_RESTART_PAUSE_S", 0)
    embedded._keep_working("heavy", threading.Event(), stop)
    assert seen == [set(), set()]
    assert "heavy queue has ended" in caplog.text
