"""A short, seeded version of `benchmarks.faults`."""

import os
import sys

import pytest

from benchmarks import faults
from tests.own_postgres import require_program
from tests.servers import require_services


def assert_nothing_lost(outcome):
    assert outcome.losses == dict.fromkeys(outcome.losses, 0)
    assert outcome.refusals, "no fault reached a request"


def test_production_loses_nothing_through_one_fault_of_each_kind():
    require_services()
    require_program("initdb")
    assert_nothing_lost(faults.run("production", jobs=60, faults=7, seed=1))


def test_the_embedded_mode_loses_nothing_when_it_is_killed():
    assert_nothing_lost(faults.run("embedded", jobs=40, faults=2, seed=1))


@pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0 or not os.environ.get("CI"), reason="mounts a disk: CI only"
)
def test_the_embedded_mode_loses_nothing_on_a_full_disk():
    assert_nothing_lost(faults.run("full-disk", jobs=30, faults=1, seed=1))
