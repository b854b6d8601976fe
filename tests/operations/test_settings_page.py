import re

from django.core.management import get_commands

from tests.servers import ROOT

PAGE = "".join((ROOT / "docs" / name).read_text() for name in ("settings.md", "mail.md"))


def test_every_variable_is_documented():
    source = "".join(file.read_text() for file in (ROOT / "balancing_service").rglob("*.py"))
    variables = set(re.findall(r'environment\.(?!pop)\w+\(\s*"(\w+)"', source))
    assert "DATABASE_URL" in variables
    assert {name for name in variables if f"`{name}`" not in PAGE} == set()


def test_every_command_is_documented():
    commands = {name for name, app in get_commands().items() if app.startswith(("balancing_service", "workers"))}
    assert "serve" in commands
    assert {name for name in commands if f"| `{name}" not in PAGE} == set()
