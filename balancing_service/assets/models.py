from functools import cache
from typing import Any

from django.db import models
from django.db.models.functions import Upper
from simple_history.manager import HistoryManager
from simple_history.models import HistoricalRecords

from ..accounts.models import User
from ..columns import JSONText, Record
from ..engine.balancing import normalise_grade
from .policy import Policy


class _History(HistoryManager):
    @classmethod
    @cache
    def from_queryset(cls, queryset_class: type) -> type:
        """The library would build this class anew for each save."""
        return super().from_queryset(queryset_class)


class Asset(Record):
    """Retired rather than deleted, since results refer to it. Every change is kept, with who made it."""

    retired = models.BooleanField(default=False)

    history = HistoricalRecords(inherit=True, history_manager=_History)

    class Meta:
        abstract = True


class Site(Asset):
    code = models.CharField(max_length=200, unique=True)
    name = models.CharField(max_length=200, blank=True)
    time_zone = models.CharField(max_length=200, default="UTC")
    decision_rule = models.CharField(max_length=20, default="simple")
    least_strict_rule = models.CharField(max_length=20, null=True)
    calibration_required = models.BooleanField(default=False)
    verification_required = models.BooleanField(default=False)
    check_interval_days = models.PositiveIntegerField(null=True)
    paper = models.CharField(max_length=10, default="a4")
    public_check = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.name or self.code

    @property
    def policy(self) -> Policy:
        return Policy(**{name: getattr(self, name) for name in Policy.model_fields})


class Machine(Asset):
    site = models.ForeignKey(Site, models.PROTECT, related_name="machines", db_index=False)
    tag = models.CharField(max_length=200)
    name = models.CharField(max_length=200, blank=True)
    external_id = models.CharField(max_length=200, blank=True)
    is_workshop = models.BooleanField(default=False, db_default=False)
    """Not a machine: it holds the archive of the site's shop jobs on rotors that have no machine."""

    class Meta:
        indexes = [models.Index(fields=["created_at"]), models.Index(fields=["tag"])]
        constraints = [
            models.UniqueConstraint(fields=["site"], condition=models.Q(is_workshop=True), name="one_workshop_in_site"),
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
    check_interval_days = models.PositiveIntegerField(null=True)
    properties = JSONText()
    """The engine's rotor fields, without the grade."""

    class Meta:
        indexes = [models.Index(fields=["created_at"]), models.Index(Upper("serial_number"), name="rotor_serial")]
        constraints = [
            models.UniqueConstraint(
                fields=["external_id", "site"], condition=~models.Q(external_id=""), name="rotor_external_id_in_site"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def label(self) -> str:
        """Tells it from other rotors of the same name."""
        return f"{self.name} · {self.serial_number}" if self.serial_number else self.name

    def engine_input(self) -> dict[str, Any]:
        """The rotor as the engine takes it, with today's value of its grade."""
        if self.grade is None:
            return dict(self.properties)
        label = {} if self.grade.is_iso else {"grade_name": self.grade.name}
        return {**self.properties, "grade": normalise_grade(self.grade.value_mm_s), **label}

    def identity(self) -> dict[str, str]:
        """The rotor as the archive names it."""
        return {"id": str(self.pk), "name": self.name, "serial_number": self.serial_number, "model": self.model}


class Instrument(Asset):
    """A portable analyser or a balancing machine."""

    class Kind(models.TextChoices):
        ANALYSER = "analyser", "Portable analyser"
        GRAVITY = "gravity", "Gravity balancing machine"
        CENTRIFUGAL = "centrifugal", "Centrifugal balancing machine"
        HARD_BEARING = "hard_bearing", "Hard-bearing balancing machine"
        RESONANCE = "resonance", "Resonance balancing machine"
        SOFT_BEARING = "soft_bearing", "Soft-bearing balancing machine"
        COMPENSATING = "compensating", "Compensating balancing machine"
        DIRECT_READING = "direct_reading", "Direct-reading balancing machine"

    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="instruments")
    """None if it travels between sites."""
    kind = models.CharField(max_length=20, choices=Kind)
    name = models.CharField(max_length=200)
    manufacturer = models.CharField(max_length=200, blank=True)
    model = models.CharField(max_length=200, blank=True)
    serial_number = models.CharField(max_length=200)
    amplitude_error_percent = models.FloatField(default=0)
    phase_error_deg = models.FloatField(default=0)
    noise_floor = models.FloatField(default=0)
    noise_floor_unit = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return self.name

    @property
    def static_only(self) -> bool:
        return self.kind == self.Kind.GRAVITY

    def stated_errors(self) -> dict[str, Any]:
        names = ("amplitude_error_percent", "phase_error_deg", "noise_floor", "noise_floor_unit")
        return {name: getattr(self, name) for name in names}

    def identity(self) -> dict[str, Any]:
        """The instrument as the archive names it."""
        names = ("name", "kind", "manufacturer", "model", "serial_number", "static_only")
        return {"id": str(self.pk)} | {name: getattr(self, name) for name in names} | self.stated_errors()


class Calibration(Record):
    """Triggers refuse UPDATE and DELETE. A mistaken entry is put right by another that `replaces` it."""

    class Outcome(models.TextChoices):
        PASSED = "passed", "Passed"
        ADJUSTED = "adjusted", "Found out of tolerance, and adjusted"
        FAILED = "failed", "Failed"

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="calibrations")
    calibrated_on = models.DateField()
    outcome = models.CharField(max_length=16, choices=Outcome)
    due_on = models.DateField(null=True)
    laboratory = models.CharField(max_length=200, blank=True)
    certificate_number = models.CharField(max_length=200, blank=True)
    notes = models.TextField(blank=True)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
