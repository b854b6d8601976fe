from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from ...lockout import forget_failures
from ...migrating import migrate
from ...models import User
from ...selectors import admins_of_all_sites, second_factors_of
from ...services.passwords import issue_password_link
from ...services.second_factors import reset_second_factors
from ...services.users import save_user


class Command(BaseCommand):
    help = "unlock a user's login, and print a one-time link that sets a new password"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="USER")
        parser.add_argument("--activate", action="store_true", help="also bring back a deactivated user")
        parser.add_argument(
            "--second-factor", action="store_true", help="also remove the passkeys, app and recovery codes"
        )

    def handle(self, *, username: str, activate: bool, second_factor: bool, **options: Any) -> None:
        migrate()
        with transaction.atomic():
            user = User.objects.select_for_update(no_key=True).filter(username=username).first()
            if user is None:
                admins = ", ".join(admins_of_all_sites().order_by("username").values_list("username", flat=True)[:20])
                hint = f"The admins are: {admins}." if admins else "`serve` prints a link that creates the first admin."
                raise CommandError(f"There is no user {username}. {hint}")
            if not user.is_active:
                if not activate:
                    raise CommandError(f"The user {username} is deactivated. Add --activate to bring them back.")
                user.is_active = True
                save_user(user, by=None, reason="Activated on the command line")
            forget_failures(user.username)
            was_reset = second_factor and reset_second_factors(user, by=None)
            link, path = issue_password_link(user, by=None)
        if was_reset:
            self.stdout.write(f"The second factors of {username} are removed.")
        elif second_factors_of(user).exists():
            self.stdout.write(f"{username} still needs their second factor. If it is lost, add --second-factor.")
        self.stdout.write(f"{username} is unlocked. This link works once, until {link.expires_at:%Y-%m-%d %H:%M} UTC:")
        self.stdout.write((settings.PUBLIC_URL or "http://127.0.0.1:8000") + path)
