import pytest

from tests.quality.signing import with_password


@pytest.fixture
def approver(api_as, site):
    return with_password(api_as("quality", site))
