from balancing_service.queueing.lifecycle import perform
from balancing_service.queueing.models import Status
from balancing_service.queueing.sweep import work_models


def perform_queued():
    """Does what the workers would do with every row that is queued and due."""
    done = set()
    while due := [
        (model, row)
        for model in work_models()
        for row in model.objects.filter(status=Status.QUEUED).order_by("created_at").values_list("pk", "lane")
        if row not in done
    ]:
        for model, row in due:
            perform(model, row[0])
            done.add(row)
