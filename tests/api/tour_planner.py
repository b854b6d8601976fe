"""The search's part of the tour."""


def visit(api):
    api.get("search/?q=fan")
