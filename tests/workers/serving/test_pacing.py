import pytest

from workers.serving.pacing import Pacing


def serve(pacing, caller, began, seconds):
    pacing.end(caller, pacing.begin(caller, began), seconds, began + seconds)


@pytest.fixture
def pacing():
    """Until second 110, one caller has kept a thread busy."""
    pacing = Pacing()
    for tenth in range(1000, 1100):
        serve(pacing, "busy", tenth / 10, 0.1)
    return pacing


def test_a_busy_caller_who_is_alone_is_not_held_back(pacing):
    assert not pacing.holds_back("busy", running=3, now=110)


def test_a_busy_caller_pauses_for_a_modest_one_but_is_not_starved(pacing):
    serve(pacing, "busy", 110, 0.01)
    pacing.begin("modest", 110.01)
    assert pacing.holds_back("busy", running=0, now=110.05)
    assert not pacing.holds_back("modest", running=3, now=110.05)
    assert not pacing.holds_back("busy", running=0, now=110.11)
    assert pacing.holds_back("busy", running=1, now=110.11)


def test_a_few_quiet_seconds_end_it(pacing):
    serve(pacing, "modest", 113, 0.01)
    assert not pacing.holds_back("busy", running=3, now=113.01)
