import pytest

from tests.exchange.files import upload


@pytest.fixture
def imported(technician, site, work):
    """`imported(text, answers)` imports in one step, and gives the import as it ends."""

    def run(content, answers=None, *, by=technician, at=site):
        source = upload(by, at, content, answers, confirm=True)
        for _ in range(20):
            work()
            source = by.get(f"imports/{source['id']}/")
            if source["stage"] not in ("reading", "storing"):
                return source
        raise AssertionError("The import does not end.")

    return run
