from contextlib import closing
from urllib.parse import quote

import pytest

from balancing_service import __version__
from tests.compatibility.releases import RELEASES, losses, losses_in_replies, unpack
from tests.servers import Deployment, require_services

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.stem)


def test_this_release_has_left_its_data_folder():
    assert f"release-{__version__}" in [release.stem for release in RELEASES]


def test_a_reply_may_gain_keys_but_not_lose_or_change_any():
    assert not list(losses({"a": [{"b": 1}]}, {"a": [{"b": 1, "c": 2}], "d": 3}))
    for found in ({}, {"a": []}, {"a": [{}]}, {"a": [{"b": 2}]}, {"a": None}):
        assert list(losses({"a": [{"b": 1}]}, found))


def assert_whole_and_working(service, replies):
    service.start("server")
    assert losses_in_replies(service, replies) == []
    for kind, name in (("machine", "tag"), ("session", "work_order"), ("certificate", "number")):
        old = next(each for each in service.everything(f"{kind}s/") if each[name])
        found = service.call("GET", f"search/?q={quote(old[name].lower())}")["results"]
        assert old["id"] in [hit["id"] for hit in found]
    assert service.analysed(service.start_job(replies["rotors/"]["results"][-1]))["status"] == "succeeded"
    assert "is whole" in service.manage("verify_archive").stdout


@each_release
def test_its_data_folder_opens_whole(release):
    with closing(Deployment()) as service:
        assert_whole_and_working(service, unpack(release, service))


@each_release
def test_its_backup_is_restored_whole_on_postgresql(release):
    require_services()
    with closing(Deployment("production")) as service:
        replies = unpack(release, service)
        service.env |= {"BALANCING_DATA_DIR": str(service.folder / "empty"), "REDIS_URL": ""}
        service.create_database()
        service.manage("restore", service.folder / "backup.tar.gz")
        assert_whole_and_working(service, replies)
