"""Django settings, by subject. Everything an operator can change comes from the environment: docs/settings.md."""

import gc

from .api import *
from .apps import *
from .certificates import *
from .deployment import *
from .files import *
from .limits import *
from .logins import *
from .logs import *
from .storage import *
from .web import *
from .webhooks import *

# At Python's default of 700 objects, the collector takes a quarter of the time of a start or a migration.
gc.set_threshold(20_000)
