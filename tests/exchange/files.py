"""Run sheets of the simulated fan, written out by hand rather than by the exporter."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile

from tests import simulated_fan

LINES = {
    "Machine": "FAN-101",
    "Date": "2024-03-18",
    "Rotor mass (kg)": 150,
    "Service speed (rpm)": 1500,
    "Grade": "G6.3",
    "Radius P1 (mm)": 300,
    "Radius P2 (mm)": 300,
    "Phase": "lag",
    "Weight angles": "against rotation",
}
HEADER = (
    "Run,Plane,Mass (g),Angle (deg),DE amplitude (mm/s rms),DE phase (deg),NDE amplitude (mm/s rms),NDE phase (deg)"
)


def sheet(lines=None, runs=simulated_fan.PASSING):
    """A line whose value is None is left out."""
    rows = [f"{label},{value}" for label, value in (LINES | (lines or {})).items() if value is not None]
    rows += ["", HEADER]
    for run in runs:
        first, *more = [f"{each['plane']},{each['mass_g']},{each['angle_deg']}" for each in run["weights"]] or [",,"]
        readings = ",".join(f"{each['amplitude']:.8f},{each['phase_deg']:.8f}" for each in run["readings"])
        rows += [f"{run['kind']},{first},{readings}", *(f",{weight}" for weight in more)]
    return "\n".join(rows) + "\n\n"


def many(count):
    return "".join(sheet({"Machine": f"FAN-{number:05}"}) for number in range(count))


def as_file(content, name="fan.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def upload(client, site, content, answers=None, **fields):
    fields |= {"site": site["id"]} if site else {}
    return client.post("imports/", {"answers": json.dumps(answers or {}), **fields}, files={"file": as_file(content)})


def codes(source):
    return [question["code"] for question in source["preview"]["questions"]]


def counted(source):
    return {outcome: count for outcome, count in source["counts"].items() if count}


def items(client, source):
    return client.get(f"imports/{source['id']}/items/")["results"]


def download(client, path):
    response = client.send("GET", path)
    assert response.status_code == 200
    return b"".join(response.streaming_content)
