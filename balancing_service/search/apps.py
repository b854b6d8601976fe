from django.apps import AppConfig
from django.db.models.signals import post_save


class SearchConfig(AppConfig):
    name = "balancing_service.search"

    def ready(self) -> None:
        from ..assets.models import Machine, Rotor
        from ..searchable import words_changed
        from .indexing import index_record

        words_changed.connect(index_record)
        for model in (Machine, Rotor):
            post_save.connect(index_record, model)
