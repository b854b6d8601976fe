"""A form that cannot be taken yet goes back to the browser in hidden fields, to be sent again from there."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

Fields = list[tuple[str, str]]


def typed_fields(request: HttpRequest) -> Fields:
    """Without the token, and without any field that holds a secret: these have "password" in their names."""
    wanted = [name for name in request.POST if name != "csrfmiddlewaretoken" and "password" not in name]
    return [(name, value) for name in wanted for value in request.POST.getlist(name)]


def until_logged_in(request: HttpRequest) -> HttpResponse:
    context = {"action": request.get_full_path(), "fields": typed_fields(request), "has_files": bool(request.FILES)}
    response = render(request, "web/accounts/held_form.html", context, status=401)
    response["Cache-Control"] = "no-store"
    return response


def send_again(request: HttpRequest, action: str, fields: Fields) -> HttpResponse:
    """The page is gone at once, so it leaves the messages to the next."""
    return render(request, "web/accounts/resent_form.html", {"action": action, "fields": fields, "messages": ()})
