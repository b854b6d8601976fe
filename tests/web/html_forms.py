"""Reads a rendered form as a browser would send it."""

from html.parser import HTMLParser


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._open = {}, None

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "input" and "name" in given:
            if given.get("type") not in ("checkbox", "radio"):
                self.values[given["name"]] = given.get("value") or ""
            elif "checked" in given:
                self.values[given["name"]] = given.get("value", "on")
        elif tag in ("select", "textarea"):
            self._open = given["name"]
        elif tag == "option" and self._open and ("selected" in given or self._open not in self.values):
            self.values[self._open] = given["value"]

    def handle_data(self, data):
        if self.lasttag == "textarea" and self._open:
            self.values[self._open] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None


def form_values(page):
    """Each control's name and value in a response, or in HTML text."""
    controls = _Controls()
    controls.feed(page if isinstance(page, str) else page.content.decode())
    return controls.values
