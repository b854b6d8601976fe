import pytest

from balancing_service.archive.checkpoints import sign_chain
from balancing_service.assets.models import Machine, Site
from tests.archive.tampering import grow


@pytest.fixture(autouse=True)
def own_folders(settings, tmp_path):
    """Checkpoint files outlive a test's transaction, and would name its machines as deleted in the next test."""
    settings.MEDIA_ROOT, settings.KEYS_DIR = tmp_path / "files", tmp_path / "keys"


@pytest.fixture
def pump(db):
    """A machine with nine entries, and checkpoints after the third, the sixth and the ninth."""
    machine = Machine.objects.create(site=Site.objects.create(code="SOUTH"), tag="PUMP-7")
    for _ in range(3):
        sign_chain(grow(machine, 3))
    return machine
