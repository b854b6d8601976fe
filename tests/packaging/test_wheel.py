"""The wheel, installed outside the checkout beside the dependencies, on a Python without its Unix-only parts."""

import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.servers import ROOT, Deployment, wait_for

pytestmark = pytest.mark.xdist_group("wheel")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel):
    target = wheel.parent / "installed"
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*install, "--target", target, wheel], check=True)
    shutil.copy(Path(__file__).with_name("without_unix.py"), target / "sitecustomize.py")
    return target


@pytest.fixture
def service(installed, tmp_path):
    with closing(Deployment(root=tmp_path, settings={"PYTHONPATH": str(installed)})) as outside:
        outside.program = installed / "bin" / "balancing-service"
        yield outside


def test_the_wheel_has_every_file_of_the_packages(wheel):
    files = (file for package in ("balancing_service", "workers") for file in (ROOT / package).rglob("*"))
    wanted = {file.relative_to(ROOT).as_posix() for file in files if file.is_file() and "__pycache__" not in file.parts}
    with zipfile.ZipFile(wheel) as packed:
        assert wanted - set(packed.namelist()) == set()


def run(service, *arguments):
    done = subprocess.run([service.program, *arguments], cwd=service.root, env=service.env, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def test_balance_solves_an_example_from_the_package(service, installed):
    example = installed / "balancing_service" / "examples" / "fan-two-plane.json"
    assert re.search(r"P1: add [\d.]+ g at \d+", run(service, "balance", example))


def test_the_demo_serves_pages_and_their_files_and_is_backed_up(service):
    service.start("server", [service.program, "serve", "--demo", "--port", str(service.port)])
    service.token = wait_for(lambda: re.search(r"Token: (\S+)", service.logs()))[1]
    assert re.search(r"P1: add [\d.]+ g at \d+", service.logs())
    for page in ("/login/", "/api/v1/docs/"):
        html = service.http.request("GET", service.url + page).data.decode()
        statuses = {
            service.http.request("GET", service.url + path).status for path in re.findall('"(/static/.*?)"', html)
        }
        assert statuses == {200}
    approved = [job for job in service.everything("sessions/") if job["state"] == "approved"]
    assert service.send("GET", f"sessions/{approved[0]['id']}/draft-report/").data.startswith(b"%PDF")
    assert "holds" in run(service, "backup", "copy.tar.gz")
    assert "Traceback" not in service.logs()
