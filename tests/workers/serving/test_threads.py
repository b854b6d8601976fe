import threading
from queue import Queue

import pytest

from balancing_service.api.problems import Busy
from workers.serving import bodies
from workers.serving.threads import MOST_WAITING, FairThreads


class Desk:
    """Jobs that say when they begin, and end when they are told to."""

    def __init__(self, count):
        self.threads, self.begun, self.may_end = FairThreads(count, "test"), Queue(), threading.Semaphore(0)

    def add(self, caller, count=1, **options):
        def job():
            self.begun.put(caller)
            self.may_end.acquire()

        return [self.threads.add(caller, job, **options) for _ in range(count)]

    def next(self, count=1):
        return [self.begun.get(timeout=60) for _ in range(count)]


@pytest.fixture
def desk():
    yield (made := Desk(8))
    made.may_end.release(1000)


def test_two_greedy_callers_leave_threads_for_two_more(desk):
    desk.add("first", 20)
    assert desk.next(4) == ["first"] * 4
    desk.add("second", 20)
    assert desk.next(2) == ["second"] * 2
    for newcomer in ("third", "fourth"):
        desk.add(newcomer)
        assert desk.next() == [newcomer]


def test_a_callers_uploads_go_one_by_one_and_do_not_hold_up_their_pages(desk):
    desk.add("greedy", 5, is_large=True)
    assert desk.next() == ["greedy"]
    desk.add("modest", is_large=True)
    assert desk.next() == ["modest"]
    page = threading.Event()
    desk.threads.add("greedy", page.set)
    assert page.wait(60)
    assert desk.begun.empty()


def test_callers_take_turns_and_a_line_has_an_end():
    desk = Desk(1)
    desk.add("greedy")
    desk.next()
    assert desk.add("greedy", MOST_WAITING + 1).count(False) == 1
    desk.add("modest", 2)
    desk.may_end.release(1000)
    assert desk.next(5) == ["greedy", "modest", "greedy", "modest", "greedy"]


def test_a_callers_unfinished_uploads_share_one_allowance_which_comes_back(monkeypatch):
    monkeypatch.setattr(bodies, "SHARE_BYTES", 1000)

    def sent(caller):
        body = bodies.Body()
        body.allow(caller, 10**6)
        body.append(b"x" * 600)
        return body

    first, second, others = sent("greedy"), sent("greedy"), sent("modest")
    assert (first.refusal, type(second.refusal), others.refusal) == (None, Busy, None)
    first.close()
    third = sent("greedy")
    assert third.getfile().read() == b"x" * 600
    third.close()
    others.close()
