import pytest

from tests import simulated_fan
from tests.web.jobs.bench import SimulatedRotor, Technician


@pytest.fixture
def tech(pages_of, technician, work):
    return Technician(pages_of(technician), work)


@pytest.fixture
def fan():
    return SimulatedRotor()


@pytest.fixture
def rotor_with(admin, machine):
    """`rotor_with(plane={...}, **fields)`: the simulated fan, with more said about both of its planes."""

    def make(plane=None, **fields):
        planes = [each | (plane or {}) for each in simulated_fan.ROTOR["planes"]]
        return admin.post("rotors/", {"machine": machine["id"], **simulated_fan.ROTOR, "planes": planes, **fields})

    return make
