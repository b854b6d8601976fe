import io

import pytest
from PIL import Image

from balancing_service.certificates.models import Issuer
from tests.certificates.issued import logo


def test_each_change_is_kept_and_leaves_the_other_fields(admin):
    admin.patch("issuer/", {"name": "Laboratory", "number_prefix": "LAB/B"})
    admin.patch("issuer/", {"name": "Laboratory"})
    assert admin.patch("issuer/", {"address": "1 Works Road"})["number_prefix"] == "LAB/B"
    assert list(Issuer.objects.order_by("version").values_list("address", flat=True)) == ["", "1 Works Road"]
    assert set(admin.refusal("PATCH", "issuer/", {"address": "a\n" * 7, "number_prefix": "../"})) == {
        "/address",
        "/number_prefix",
    }


@pytest.mark.parametrize(("mode", "kind"), [("CMYK", "JPEG"), ("P", "PNG"), ("L", "JPEG"), ("I;16", "PNG")])
def test_any_logo_is_kept_as_a_plain_png_of_printing_size(admin, mode, kind):
    admin.post("issuer/logo/", files={"file": logo((2600, 400), mode, kind)})
    stored = Image.open(io.BytesIO(admin.send("GET", "issuer/logo/").content))
    assert (stored.format, stored.mode, stored.size) == ("PNG", "RGBA", (1300, 200))
    assert admin.send("DELETE", "issuer/logo/").json()["logo_sha256"] == ""
    admin.refusal("GET", "issuer/logo/", status=404)


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "PNG or JPEG"),
        (lambda: logo().read()[:400], "PNG or JPEG"),
        (lambda: logo(kind="GIF").read(), "PNG or JPEG"),
        (lambda: logo((30_000, 301), "1").read(), "9 million pixels"),
        (lambda: bytes(2**21 + 1), "2 MB"),
    ],
)
def test_what_is_not_a_logo_is_refused(admin, make, advice):
    assert advice in admin.refusal("POST", "issuer/logo/", files={"file": io.BytesIO(make())})["/file"]
    assert not Issuer.objects.exists()
