import contextlib
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from balancing_service.isolation.children import Children, Crashed, CrowdedOut, OutOfMemory, OutOfTime
from balancing_service.isolation.interrupting import Overrun, within
from tests.servers import wait_for

AMPLE = {"seconds": 60, "megabytes": 2000}
HOLDS_400_MB = "import time; held = b'x' * 400 * 2**20; time.sleep(60)"


@pytest.fixture
def children():
    return Children(2)


def test_a_child_answers_raises_and_is_used_again(children):
    first = children.call(os.getpid, **AMPLE)
    with pytest.raises(ValueError, match="invalid literal"):
        children.call(int, "x", **AMPLE)
    children.call(print, "This must not get into the answer.", **AMPLE)
    assert children.call(os.getpid, **AMPLE) == first != os.getpid()


def test_compiled_code_that_never_returns_is_stopped(children):
    with pytest.raises(OutOfTime):
        children.call(sum, range(10**15), seconds=0.3, megabytes=2000)
    assert children.call(abs, -1, **AMPLE) == 1


def test_the_memory_of_a_childs_own_child_counts_and_it_is_ended_too(children):
    child = psutil.Process(children.call(os.getpid, **AMPLE))
    with ThreadPoolExecutor() as pool:
        command = [sys.executable, "-c", HOLDS_400_MB]
        call = pool.submit(children.call, subprocess.run, command, seconds=60, megabytes=300)
        [grandchild] = wait_for(child.children, pause=0.01)
        assert isinstance(call.exception(), OutOfMemory)
    wait_for(lambda: not grandchild.is_running() or grandchild.status() == psutil.STATUS_ZOMBIE)


def test_of_two_that_each_fit_alone_the_larger_is_crowded_out(children, tmp_path):
    holds = "import os, time; held = b'x' * {} * 2**20\nwhile not os.path.exists({!r}): time.sleep(0.05)"
    with ThreadPoolExecutor() as pool:
        smaller, larger = (
            pool.submit(
                children.call, exec, holds.format(mb, str(tmp_path / "go")), seconds=60, megabytes=300, owner=mb
            )
            for mb in (100, 220)
        )
        assert isinstance(larger.exception(), CrowdedOut)
        (tmp_path / "go").touch()
        assert smaller.result() is None


def test_a_crash_costs_only_its_own_call(children):
    with pytest.raises(Crashed, match="status 7"):
        children.call(os._exit, 7, **AMPLE)
    assert children.call(abs, -1, **AMPLE) == 1


def test_an_owner_waits_for_their_own_call_and_another_does_not(children, tmp_path):
    waits = f"import os, time\nos.mkdir(p := {str(tmp_path / 'begun')!r})\nwhile os.path.exists(p): time.sleep(0.02)"
    with ThreadPoolExecutor() as pool:
        pool.submit(children.call, exec, waits, **AMPLE, owner="greedy")
        wait_for((tmp_path / "begun").exists)
        second = pool.submit(children.call, abs, -2, **AMPLE, owner="greedy")
        assert children.call(abs, -3, **AMPLE, owner="modest") == 3
        assert not second.done()
        (tmp_path / "begun").rmdir()
        assert second.result() == 2


def spin(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        with contextlib.suppress(Exception):
            sum(range(100))
    return "done"


def test_a_function_in_this_thread_is_stopped_even_if_it_catches_everything():
    with pytest.raises(Overrun):
        within(0.01, spin, 60)


def test_an_overrun_never_lands_in_the_caller():
    def race(_):
        end, stopped = time.monotonic() + 0.5, 0
        while time.monotonic() < end:
            try:
                within(0, spin, 0.0002)
            except Overrun:
                stopped += 1
            spin(0.0001)
        return stopped

    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(race, range(3)))
