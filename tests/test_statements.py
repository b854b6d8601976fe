"""The ORM is the reference: a statement that is built once must store and read just what it does."""

import random
from datetime import UTC, datetime, timedelta, timezone
from uuid import uuid4

import pytest
from django.db import IntegrityError, connection, transaction
from django.db.models import F
from django.db.transaction import TransactionManagementError

from balancing_service.assets.models import Rotor, Site
from balancing_service.events.models import Event
from balancing_service.proof.entries import entry_text
from balancing_service.statements import Prepared, PreparedUpdate, WithText, insert, new, update

pytestmark = pytest.mark.django_db
MOMENT = datetime(2024, 3, 31, 2, 30, 0, 123456, timezone(timedelta(hours=5, minutes=30)))
COLUMNS = ("type", "site_id", "subject_id", "data", "occurred_at")


@pytest.mark.parametrize("subject", [uuid4, lambda: str(uuid4())], ids=["uuid", "text"])
@pytest.mark.parametrize("moment", [MOMENT, MOMENT.astimezone(UTC), datetime(2024, 3, 31, tzinfo=UTC)], ids=str)
def test_rows_are_stored_and_read_as_the_orm_does(subject, moment):
    of_subject = Prepared(lambda subject_id: Event.objects.filter(subject_id=subject_id).values_list(*COLUMNS))
    for data in ({"note": "100 % ü '%s' ?", "ratio": 1e-07}, []):
        values = {"type": "%s?", "site_id": None, "subject_id": subject(), "data": data, "occurred_at": moment}
        reference = Event.objects.create(**values)
        insert(Event(**values))
        insert(Event(**values), Event(**values))
        reference.refresh_from_db()
        assert Event.objects.filter(**values).count() == 4
        assert of_subject.rows(reference.subject_id) == [[getattr(reference, name) for name in COLUMNS]] * 4


def test_a_new_record_is_what_its_constructor_makes(django_assert_num_queries):
    site = Site(code="A")
    values = {"id": uuid4(), "created_at": MOMENT, "site": site, "machine": None, "grade_id": uuid4(), "name": "Fan"}
    made, reference = new(Rotor, **values), Rotor(**values)
    assert vars(made) | {"_state": None} == vars(reference) | {"_state": None}
    with django_assert_num_queries(0):
        assert (made.site, made.machine, made._state.adding) == (site, None, True)
    assert new(Rotor).pk != new(Rotor).pk
    with pytest.raises(TypeError, match="nmae"):
        new(Rotor, nmae="Fan")


def test_an_update_needs_every_condition_to_hold():
    one, other = (Event.objects.create(type="old", subject_id=uuid4(), site_id=uuid4(), data={}) for _ in range(2))
    assert update(Event, {"subject_id": one.subject_id, "type": "another"}, type="new") == 0
    assert update(Event, {"subject_id": one.subject_id, "type": "old"}, type="new", site_id=None, data=[1]) == 1
    found = Event.objects.order_by("id").values_list("type", "site_id", "data")
    assert list(found) == [("new", None, [1]), ("old", other.site_id, {})]


def test_records_and_their_relations_are_read_as_the_orm_does(admin, site, rotor, django_assert_num_queries):
    def columns(record):
        parts = (record, record.site, record.machine, record.grade)
        return [part and [getattr(part, field.attname) for field in part._meta.concrete_fields] for part in parts]

    spare = admin.post("rotors/", {"site": site["id"], "name": "Spare", "planes": [{"name": "P1"}]})
    prepared = Prepared(lambda pk: Rotor.objects.select_related("site", "machine", "grade").filter(pk=pk))
    for reference in Rotor.objects.get(pk=rotor["id"]), Rotor.objects.get(pk=spare["id"]):
        expected = columns(reference)
        with django_assert_num_queries(1):
            assert columns(prepared.first(reference.pk)) == expected
    assert prepared.rows(uuid4()) == []


@pytest.mark.parametrize("is_old_sqlite", [False, True])
def test_an_update_reads_back_the_one_record_that_it_changed(is_old_sqlite, monkeypatch):
    values = {"type": "old", "data": {"a": 1}, "occurred_at": MOMENT}
    one, other = (Event.objects.create(subject_id=uuid4(), position=place, **values) for place in (1, 5))
    if is_old_sqlite:
        monkeypatch.setattr(connection.features, "can_return_columns_from_insert", False)
    advance = PreparedUpdate(
        lambda pk, by, now: (
            Event.objects.filter(pk=pk, occurred_at__lte=by),
            {"position": F("position") + 1, "occurred_at": now},
        )
    )
    later = MOMENT + timedelta(microseconds=1)
    changed = advance.record(one.pk, MOMENT, later)
    assert (changed.position, changed.occurred_at) == (2, later)
    assert (changed.subject_id, changed.data) == (one.subject_id, {"a": 1})
    assert advance.record(one.pk, MOMENT, later) is None
    assert dict(Event.objects.values_list("pk", "position")) == {one.pk: 2, other.pk: 5}


def test_a_refused_row_dooms_its_transaction():
    with transaction.atomic():
        with pytest.raises(IntegrityError):
            insert(*(Event(type="twin", subject_id=uuid4(), data={}, position=1) for _ in range(2)))
        with pytest.raises(TransactionManagementError):
            Event.objects.count()
    assert not Event.objects.exists()


def test_data_that_keeps_its_text_reads_back_the_same():
    data = {"note": 'ü "quoted"', "ratios": [1e-07, None]}
    insert(Event(type="kept", subject_id=uuid4(), data=WithText(data)))
    assert Event.objects.get(data=data).data == data


def test_a_querys_own_constants_stay_text():
    odd = "100 % '%s' %%s ? \\"
    one, _ = (Event.objects.create(type=name, subject_id=uuid4(), data={}) for name in (odd, "other"))
    like = Prepared(lambda first: Event.objects.filter(type__contains=odd[4:], pk__gte=first).values_list("pk"))
    equal = Prepared(lambda first: Event.objects.filter(type=odd, pk__gte=first).values_list("pk"))
    for _ in range(10):  # PostgreSQL changes to a plan that it keeps.
        assert like.rows(0) == equal.rows(one.pk) == [[one.pk]]
        assert equal.rows(one.pk + 1) == []


def test_the_quick_text_is_the_archives_own():
    dice = random.Random(1)
    numbers = [dice.choice([1, -1, dice.random()]) * 10.0**power for power in range(-320, 308) for _ in range(3)]
    texts = [*map(chr, range(300)), "\u2028", "🔧", "NaN", "1e-7,"]
    for value in (*numbers, *texts, 0.0, -0.0, 2**70, True, None):
        for data in ({"a": value}, {"a": [value], "b": 1}, {"a": value, "b": {}}):
            assert WithText(data).text == entry_text(data)
    for value in (float("nan"), float("inf"), -float("inf")):
        with pytest.raises(ValueError, match="not JSON compliant"):
            WithText({"a": value})
