"""The tour's visit to a workshop: a rotor type, a batch, and its approval."""

from balancing_service.batches import schemas


def example_of(model, **changes):
    return model.model_json_schema()["examples"][0] | changes


def visit(technician, approver, site, work, password):
    rotor_type = technician.post("rotor-types/", example_of(schemas.RotorTypeInput, site=site["id"]))
    path = f"rotor-types/{rotor_type['id']}/"
    technician.patch(path, {"balancing_speed_rpm": 1200})
    for each in ("rotor-types/", path):
        technician.get(each)
    technician.get(f"{path}pool/")

    batch = f"batches/{technician.post('batches/', example_of(schemas.BatchInput, rotor_type=rotor_type['id']))['id']}/"
    technician.post(f"{batch}rotors/", example_of(schemas.BatchRotorInput))
    work()
    jobs = [
        {name: job[name] for name in ("session", "result_hash")} for job in technician.get(f"{batch}report/")["jobs"]
    ]
    technician.post(f"{batch}submit/", {"jobs": jobs})
    approver.post(f"{batch}approve/", {"jobs": jobs, "password": password})
    technician.post(f"{batch}certify/", example_of(schemas.BatchCertificates))
    technician.patch(batch, {"customer": "Example Pump Works"})
    for each in ("batches/", batch):
        technician.get(each)
    work()
