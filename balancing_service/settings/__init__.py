"""Django settings, by subject. Everything an operator can change comes from the environment: docs/settings.md."""

import gc

from . import logins
from .api import *
from .apps import *
from .broker import *
from .certificates import *
from .cross_origin import *
from .deployment import *
from .files import *
from .limits import *
from .logins import *
from .logs import *
from .mail import *
from .storage import *
from .web import *
from .webhooks import *

# HSTS for subdomains, and preloading, are the choice of whoever owns the domain.
SILENCED_SYSTEM_CHECKS = [*logins.SILENCED_SYSTEM_CHECKS, "security.W005", "security.W021"]

# At Python's default of 700 objects, the collector takes a quarter of the time of a start or a migration.
gc.set_threshold(20_000)
