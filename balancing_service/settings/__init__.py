"""Django settings, by subject. Everything an operator can change comes from the environment: docs/settings.md."""

from .api import *
from .apps import *
from .certificates import *
from .deployment import *
from .files import *
from .logins import *
from .logs import *
from .storage import *
from .web import *
from .webhooks import *
