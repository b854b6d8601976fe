import time

import pytest

from tests.accounts.company import running_provider
from tests.quality.signing import with_password


@pytest.fixture(scope="session")
def company():
    with running_provider() as provider:
        yield provider


@pytest.fixture
def provider(company, settings, site):
    settings.OIDC_ISSUER = company.url
    settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = company.register("http://localhost/login/company/back/")
    settings.OIDC_GROUPS = {
        "QA North": [("quality", "NORTH")],
        "Fitters": [("technician", "NORTH"), ("technician", "NOWHERE")],
        "Staff": [("viewer", "")],
        "Auditors": [("viewer", "")],
    }
    return company


@pytest.fixture
def inspector(api_as, site):
    return with_password(api_as("quality", site))


@pytest.fixture
def wait(monkeypatch):
    """Time stands still, ten seconds into a half minute, but for `wait(seconds)`."""
    now = [time.time() // 30 * 30 + 10]
    monkeypatch.setattr(time, "time", lambda: now[0])
    return lambda seconds: now.__setitem__(0, now[0] + seconds)
