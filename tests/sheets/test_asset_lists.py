from random import Random

import pytest

from balancing_service.engine.balancing import Rotor
from balancing_service.engine.core.errors import InputError
from balancing_service.sheets import AssetAnswers, MachineItem, RotorItem, SiteItem, read_asset_list, write_asset_list
from tests.sheets.random_jobs import AWKWARD, random_rotor
from tests.sheets.samples import workbook
from tests.sheets.workbook_files import marked_xlsx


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


FAN = MachineItem(site="1000", tag="FAN-1", name="Kiln fan", external_id="4711")
EXPORTS = {
    "sap fields": "EQUNR;EQKTX;TPLNR;PLTXT;IWERK;SWERK;TIDNR;EQFNR\n4711;Kiln fan;1000-K;Kiln;0001;1000;FAN-1;X",
    "sap fields over labels": "EQUI-EQUNR,EQKTX,SWERK,TIDNR\nEquipment,Description,Plant,Tag\n4711,Kiln fan,1000,FAN-1",
    "sap with machine data": "Equipment,Description,Plant,TechIdentNo.,Serial number,Model,Weight\n"
    "4711,Kiln fan,1000,FAN-1,77,B2,900",
    "sap german": "24.03.2024\tDynamische Listenausgabe\n\n\tEquipment\tBezeichnung technisches Objekt\tStandort\t"
    "Standortwerk\tTechIdentNr.\n\n\t4711\tKiln fan\tHalle 2\t1000\tFAN-1\n\t*\t1",
    "sap french": "Equipement;Désignation de l'objet technique;Poste technique;Division;N° ident. technique\n"
    "4711;Kiln fan;1000-K;1000;FAN-1",
    "sap spanish": "Equipo;Denominación de objeto técnico;Ubicación técnica;Centro;Nº identif.técnica\n"
    "4711;Kiln fan;1000-K;1000;FAN-1",
    "sap structure": "Functional Loc.,Equipment,Description,Plant,Tech ID\n1000-K,,Kiln,1000,\n"
    "1000-K,4711,Kiln fan,1000,FAN-1",
    "sap pages": "List  1\n------\n|Equipment|Description|Plant|Tag  |\n|---|\n"
    "|4711     |Kiln fan   |1000 |FAN-1|\n"
    "------\nList  2\n------\n|Equipment|Description|Plant|Tag  |\n|-------|\n1 records selected",
    "maximo with meters": "EXTSYS1,MXASSETInterface,,EN\nASSETNUM,AS_SITEID,AS_DESCRIPTION,ASSETTAG,METERNAME\n"
    "4711,1000,Kiln fan,FAN-1,HOURS\n4711,1000,Kiln fan,FAN-1,STARTS",
    "maximo labels": "Asset,Description,Location,Parent,Asset Tag,Site\n4711,Kiln fan,BR4,4700,FAN-1,1000",
    "german": "Werk;Kennzeichen;Benennung;SAP-Nr.\n1000;FAN-1;Kiln fan;4711",
    "french": "Usine;Repère;Libellé;N° équipement\n1000;FAN-1;Kiln fan;4711",
    "spanish": "Planta;Máquina;Descripción;ID externo\n1000;FAN-1;Kiln fan;4711",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_as_they_come(name):
    assert items(EXPORTS[name]) == [FAN]


def test_a_column_more_gives_the_same_machine_or_a_question():
    rng = Random(15)
    extra = ["Cost centre", "Site", "Rotor speed", "Name", "Order", "Code", "Time zone", "Grade", "Baujahr", "Location"]
    for _ in range(60):
        header, row = (line.split(";") for line in EXPORTS[rng.choice(["sap fields", "french", "german"])].split("\n"))
        at, heading = rng.randrange(len(header)), rng.choice(extra)
        header.insert(at, heading)
        row.insert(at, "17")
        found = read("\n".join(map(";".join, (header, row))))
        (meaning,) = [each.meaning for each in found.columns if each.heading == heading] or [None]
        if not found.questions and meaning != "name":
            assert ([each.item for each in found.items], meaning) == ([FAN], "ignored")


@pytest.mark.parametrize(
    "text",
    [
        "Functional Loc.,Description of functional location,Plant\nK,Kiln,1\nK-01,Line,1\nK-01-FAN,Fan,1",
        "LOCATION,DESCRIPTION,SITEID,PARENT\nK,Kiln,1,~NULL~\nL,Line,1,K\nK-01-FAN,Fan,1,L",
    ],
    ids=["sap", "maximo"],
)
def test_of_a_location_hierarchy_the_lowest_are_machines(text):
    assert items(text) == [MachineItem(site="1", tag="K-01-FAN", name="Fan")]
    assert [each.row for each in read(text).ignored if each.code == "location"] == [2, 3]
    assert len(items(text, locations="all")) == 3


def test_a_number_stands_in_for_a_missing_tag_and_a_status_is_shown():
    found = read("ASSETNUM,SITEID,ASSETTAG,STATUS\n1,N,F1,OPERATING\n2,N,,DECOMMISSIONED")
    assert [(row.item.tag, row.item.external_id) for row in found.items] == [("F1", "1"), ("2", "2")]
    assert [(each.code, each.row) for each in found.assumptions] == [("number_as_tag", 3), ("out_of_use", 3)]


def test_struck_and_hidden_rows_are_asked_about():
    raw = marked_xlsx([["Site", "Tag"], ["N", "struck"], ["N", "hidden"], ["N", "plain"]])
    assert [each.field for each in read(raw).questions] == [["rows", "Sheet!2"], ["hidden_rows"]]
    for struck, hidden, tags in (("use", "ignore", ["struck", "plain"]), ("ignore", "use", ["hidden", "plain"])):
        assert [item.tag for item in items(raw, rows={"Sheet!2": struck}, hidden_rows=hidden)] == tags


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
        ("Plant,Description,Thing\nN,Fan,7", ("asset_kind", 1, None), "sites"),
        ("Site,Tag,Equipment\nN,F1,Kiln fan", ("unknown_column", 1, "C"), "Name"),
        ("WONUM,SITEID,ASSETNUM,DESCRIPTION\n9,N,1,Grease it", ("unknown_column", 1, "D"), "ignore"),
        ("Site,Asset,Plant tag code\nN,1,F1", ("unknown_column", 1, "C"), "Tag"),
        ("EXT,MXASSET,Delete,EN\nSITEID,ASSETNUM\nN,1", ("delete_action", 1, None), "ignore"),
        ("Site,Rotor,Overhang (mm)\nN,R,3", ("unknown_column", 1, "C"), "ignore"),
        ("Site,Tag,Name\nN,,Fan", ("invalid", 2, "B"), "F1"),
        ("Site,Tag\nN,F1\nN,F1", ("repeated_item", 3, None), "ignore"),
        ("Site,Tag,External id\nN,F1,1.23E+11", ("rounded_id", 2, "C"), "123000000042"),
        ("Site,Tag,External id\nN,F1,417.0", ("rounded_id", 2, "C"), "417"),
        ("Site,Tag,External id\n-,-,-\nN,#REF!,n/a", ("invalid", 3, "B"), "F1"),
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


def test_an_id_with_a_thousands_comma_is_asked_about():
    (question,) = read_asset_list(b'Site,Tag,External id\nN,FAN-1,"11,430"').questions
    assert (question.code, question.field) == ("rounded_id", ["cells", "C2"])
