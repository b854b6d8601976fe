from typing import Any

from django.db import models
from simple_history.models import HistoricalRecords

from ..columns import JSONText, Record
from ..engine.balancing import normalise_grade


class Asset(Record):
    """Retired rather than deleted, since results refer to it. Every change is kept, with who made it."""

    retired = models.BooleanField(default=False)

    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True


class Site(Asset):
    code = models.CharField(max_length=200, unique=True)
    name = models.CharField(max_length=200, blank=True)
    time_zone = models.CharField(max_length=200, default="UTC")
    decision_rule = models.CharField(max_length=20, default="simple")

    def __str__(self) -> str:
        return self.name or self.code


class Machine(Asset):
    site = models.ForeignKey(Site, models.PROTECT, related_name="machines", db_index=False)
    tag = models.CharField(max_length=200)
    name = models.CharField(max_length=200, blank=True)
    external_id = models.CharField(max_length=200, blank=True)

    class Meta:
        indexes = [models.Index(fields=["created_at"]), models.Index(fields=["tag"])]
        constraints = [
            models.UniqueConstraint(fields=["site", "tag"], name="machine_tag_in_site"),
            models.UniqueConstraint(
                fields=["external_id", "site"], condition=~models.Q(external_id=""), name="machine_external_id_in_site"
            ),
        ]

    def __str__(self) -> str:
        return self.tag


class Grade(Asset):
    """One of the eleven ISO grades, or a company's own. All sites share them."""

    name = models.CharField(max_length=200, unique=True)
    value_mm_s = models.FloatField()
    description = models.TextField(blank=True)
    is_iso = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name


class Rotor(Asset):
    site = models.ForeignKey(Site, models.PROTECT, related_name="rotors")
    machine = models.ForeignKey(Machine, models.PROTECT, null=True, related_name="rotors")
    """None for a spare."""
    name = models.CharField(max_length=200)
    serial_number = models.CharField(max_length=200, blank=True)
    model = models.CharField(max_length=200, blank=True, db_index=True)
    external_id = models.CharField(max_length=200, blank=True)
    grade = models.ForeignKey(Grade, models.PROTECT, null=True, related_name="+")
    properties = JSONText()
    """The engine's rotor fields, without the grade."""

    class Meta:
        indexes = [models.Index(fields=["created_at"])]
        constraints = [
            models.UniqueConstraint(
                fields=["external_id", "site"], condition=~models.Q(external_id=""), name="rotor_external_id_in_site"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def engine_input(self) -> dict[str, Any]:
        """The rotor as the engine takes it, with today's value of its grade."""
        if self.grade is None:
            return dict(self.properties)
        label = {} if self.grade.is_iso else {"grade_name": self.grade.name}
        return {**self.properties, "grade": normalise_grade(self.grade.value_mm_s), **label}

    def identity(self) -> dict[str, str]:
        """The rotor as the archive names it."""
        return {"id": str(self.pk), "name": self.name, "serial_number": self.serial_number, "model": self.model}
