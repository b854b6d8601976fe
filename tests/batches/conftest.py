import pytest

from tests.batches.shop import Shop, signer


@pytest.fixture
def shop(technician, site, work):
    return Shop(technician, site, work)


@pytest.fixture
def approver(api_as, site):
    return signer(api_as("quality", site))
