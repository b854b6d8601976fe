"""A person at the login pages, with Django's test client for a browser."""

import html
import re

from django.test import Client

from tests.accounts.devices import App, Passkey
from tests.quality.signing import PASSWORD
from tests.web.html_forms import form_values

SECURITY, SECOND_STEP, SETUP = "/account/security/", "/login/second-factor/", "/login/second-factor/setup/"


class Visitor(Client):
    def __init__(self, **options):
        super().__init__(headers={"Host": "localhost", "Accept": "text/html"}, **options)

    @property
    def is_in(self):
        return self.get("/account/").status_code == 200

    def log_in(self, who, **more):
        username = getattr(who, "user", who).username
        return self.post("/login/", {"username": username, "password": PASSWORD, **more}, follow=True)

    def confirm(self):
        assert self.post("/account/confirm/", {"password": PASSWORD}).url == SECURITY

    def add_app(self, page=SECURITY):
        """It uses the code of half a minute ago, which leaves two that are good."""
        app = App(re.search(r'id="secret">([A-Z2-7 ]+)<', self.get(page).text)[1])
        self._keep_codes(self.post(page, {"one_time_password": app.code(-30)}))
        return app

    def add_passkey(self, page=SECURITY):
        answer = (passkey := Passkey()).create(self.post("/login/passkey/options/").json())
        self._keep_codes(self.post(page, {"name": "Work phone", "passkey": answer}))
        return passkey

    def _keep_codes(self, page):
        if page.status_code != 302:
            self.recovery_codes = re.findall(r"\d{4} \d{4} \d{4}(?=\n)", page.text)
            assert len(self.recovery_codes) == 10, page.text

    def give_code(self, code):
        return self.post(SECOND_STEP, {"one_time_password": code}, follow=True)

    def answer_of(self, passkey, **faults):
        return passkey.get(self.post("/login/passkey/challenge/").json(), **faults)

    def company_login(self, provider, subject, start="/login/company/"):
        return self.get(provider.log_in(self.get(start).url, sub=subject), follow=True)

    def through_provider(self, page, provider, **answer):
        """Follows a page that leads on to the provider, and comes back."""
        return self.get(provider.log_in(provider_url(page), **answer), follow=True)

    def send_held(self, page, **changes):
        action = html.unescape(re.search(r'<form method="post" action="([^"]+)" class="card', page.text)[1])
        return self.post(action, form_values(page) | changes)


def provider_url(page):
    return html.unescape(re.search(r'id="provider" href="([^"]+)"', page.text)[1])


def logged_in(who):
    (visitor := Visitor()).log_in(who)
    visitor.confirm()
    return visitor
