"""A job's entries hold all that it was judged by. The register adds which type and batch it came from."""

from ..archive.register.writing import keep
from .models import Batch, BatchJob, RotorType

keep(RotorType)
keep(Batch)
keep(BatchJob, owner="session_id")
