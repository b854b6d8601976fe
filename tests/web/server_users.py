"""Users for browser tests. They are made inside the server's own environment, since its database is its own."""

import json

PASSWORD = "simulated-plant-4711"


def add_users(server, **users):
    """`add_users(server, inspector={"roles": ["quality"], "site": site_id, "unit_system": "imperial"})`.

    Returns each user's session key. It starts a process, so ask for all the users of a test at once.
    """
    code = f"from tests.web.server_users import _create; _create({users!r})"
    return json.loads(server.manage("shell", "--no-imports", "--command", code).stdout.splitlines()[-1])


def _create(users):
    from django.contrib.auth.hashers import make_password
    from django.test import Client

    from balancing_service.accounts.models import Grant, User

    password, session_keys = make_password(PASSWORD), {}
    for username, wanted in users.items():
        fields = {"password": password, "unit_system": wanted.get("unit_system", "metric")}
        user, _ = User.objects.update_or_create(username=username, defaults=fields)
        for role in wanted["roles"]:
            Grant.objects.get_or_create(user=user, role=role, site_id=wanted.get("site"))
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        session_keys[username] = client.session.session_key
    print(json.dumps(session_keys))
