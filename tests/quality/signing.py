"""Taking a session through approval, for tests."""

PASSWORD = "a-signer's-passphrase"


def with_password(client):
    client.user.set_password(PASSWORD)
    client.user.save()
    return client


def result_hash(client, session):
    return client.get(f"sessions/{session['id']}/review/")["result"]["hash"]


def submit(technician, session):
    return technician.post(f"sessions/{session['id']}/submit/", {"result_hash": result_hash(technician, session)})


def decision(client, session, **fields):
    return {"result_hash": result_hash(client, session), "password": PASSWORD, **fields}


def sign_off(technician, approver, session, **grounds):
    """Submits and approves. `approver` is `with_password(api_as("quality"))`."""
    submit(technician, session)
    return approver.post(f"sessions/{session['id']}/approve/", decision(approver, session, **grounds))
