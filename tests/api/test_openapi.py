import pytest
from django.core.management import call_command

from balancing_service.engine import KINDS
from tests.api_client import openapi_document


def test_the_document_validates_without_warnings(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "openapi.yaml")
    assert "/api/v1/sessions/" in (tmp_path / "openapi.yaml").read_text()


def test_every_kind_has_its_own_typed_operation():
    for name in KINDS:
        operation = openapi_document()["paths"][f"/api/v1/calculations/{name}/"]["post"]
        assert "$ref" in operation["requestBody"]["content"]["application/json"]["schema"]
        assert "$ref" in operation["responses"]["200"]["content"]["application/json"]["schema"]


@pytest.mark.parametrize("path", ["/api/v1/schema/", "/api/v1/docs/", "/api/v1/docs/?script"])
def test_the_description_is_open_and_needs_no_other_host(client, db, path):
    response = client.get(path)
    assert response.status_code == 200
    assert b'src="http' not in response.content
