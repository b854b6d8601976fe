from random import Random

import pytest

from balancing_service.engine.balancing import Rotor
from balancing_service.engine.core.errors import InputError
from balancing_service.sheets import AssetAnswers, MachineItem, RotorItem, SiteItem, read_asset_list, write_asset_list
from tests.sheets.random_jobs import AWKWARD, random_rotor
from tests.sheets.samples import workbook


def read(text, **answers):
    return read_asset_list(text.encode() if isinstance(text, str) else text, AssetAnswers.parse(answers))


def items(text, **answers):
    found = read(text, **answers)
    assert found.questions == []
    return [row.item for row in found.items]


def test_machines_as_a_maintenance_system_exports_them():
    found = read('Asset register\n\nEQUIPMENT NO;Plant;Description;Tag;Cost\n000123;01;Fan;="0042";7,5\n')
    assert [(row.kind, row.row, row.item) for row in found.items] == [
        ("machines", 4, MachineItem(site="01", tag="0042", name="Fan", external_id="000123"))
    ]
    assert [remark.column for remark in found.ignored] == [None, "E"]


def test_each_worksheet_has_its_own_kind_and_shown_zeros_survive():
    def edit(sheet):
        sheet["C2"].number_format = "00000"

    raw = workbook(edit, A="Site,Tag,External id\nN,F1,42", B="Code,Name,Time zone\nN,North,europe/berlin")
    assert items(raw) == [
        MachineItem(site="N", tag="F1", external_id="00042"),
        SiteItem(code="N", name="North", time_zone="Europe/Berlin"),
    ]


def test_rotors_take_units_and_planes_from_their_headings():
    header = "Site;Machine;Rotor;Mass (lb);Speed (rpm);Grade;Radius P1 (in);Radius P2 (in)\n"
    full, bare = items(header + "N;F1;Impeller;220,4623;1480;6,3;10;12\nN;;Spare")
    assert full.rotor.mass_kg == pytest.approx(100, rel=1e-5)
    assert (full.rotor.service_speed_rpm, full.rotor.grade) == (1480, "G6.3")
    assert [(plane.name, round(plane.radius_mm, 6)) for plane in full.rotor.planes] == [("P1", 254), ("P2", 304.8)]
    assert (bare.machine, bare.rotor) == (None, None)


@pytest.mark.parametrize(
    ("text", "asked", "answer"),
    [
        ("Tag,Name\nF1,Fan", ("missing_column", 1, None), "N"),
        ("Site,Machine,Name\nN,F1,Fan", ("asset_kind", 1, None), "machines"),
        ("Site,Tag,Name\nN,,Fan", ("invalid", 2, "B"), "F1"),
        ("Site,Tag\nN,F1\nN,F1", ("repeated_item", 3, None), "ignore"),
        ("Site,Tag,External id\nN,F1,1.23E+11", ("rounded_id", 2, "C"), "123000000042"),
        ("Code,Time zone\nN,Mars/Olympus", ("invalid", 2, "B"), "UTC"),
        ("Site,Rotor,Mass (kg)\nN,R,-3", ("invalid", 2, "C"), "3"),
        ("Site,Rotor,Rotor mass\nN,R,3", ("missing_unit", 2, "C"), "Rotor mass (lb)"),
        ('Site,Rotor,Service speed (rpm)\nN,R,"1,480"', ("decimal_mark", 2, "C"), "point"),
    ],
)
def test_a_doubt_names_its_cell_and_its_answer_settles_it(text, asked, answer):
    (question,) = read(text).questions
    assert (question.code, question.row, question.column) == asked
    assert len(items(text, **AssetAnswers().answered(question.field, answer).stored())) == 1


def _random_rotors(count):
    for seed in range(count):
        try:
            yield RotorItem(
                site="01", name=f"R{seed}", serial_number="0007", rotor=Rotor.parse(random_rotor(Random(seed)))
            )
        except InputError:
            continue


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_lists_read_back_unchanged(file_format):
    lists = {
        "sites": [SiteItem(code="01", name="=North", time_zone="UTC"), SiteItem(code="S"), SiteItem(code="# 3")],
        "machines": [
            MachineItem(site="01", tag=tag, external_id=f"00{at}")
            for at, tag in enumerate(AWKWARD)
            if tag.isprintable()
        ],
        "rotors": [RotorItem(site="01", machine="007", name="Bare"), *_random_rotors(120)],
    }
    for kind, written in lists.items():
        assert items(b"".join(write_asset_list(kind, iter(written), file_format))) == written
