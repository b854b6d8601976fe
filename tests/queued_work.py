from balancing_service.queueing.lifecycle import perform
from balancing_service.queueing.models import Status
from balancing_service.queueing.sweep import work_models


def perform_queued():
    """Does what the workers would do with every row that is queued and due."""
    done = set()
    while due := [
        (model, row_id)
        for model in work_models()
        for row_id in model.objects.filter(status=Status.QUEUED).order_by("created_at").values_list("pk", flat=True)
        if row_id not in done
    ]:
        for model, row_id in due:
            perform(model, row_id)
            done.add(row_id)
