from tests.quality.conftest import approver, instrument

__all__ = ["approver", "instrument"]
