"""One habit at a time, on one job: it reads the same, or the words that could change it are asked about."""

import pytest

from balancing_service.engine import InputError
from tests.sheets.samples import HEADER, JOB, LINES, RUNS, SHEET, changed, only_job, read, rows_of
from tests.sheets.test_technicians import physics

TABLE = rows_of(HEADER + RUNS)


def lined_up(align):
    return LINES.replace(",", ":  ") + "\n".join("".join(f"{cell:{align}28}" for cell in row) for row in TABLE)


def web_page(cell="<td>{}</td>"):
    rows = "".join(f"<tr>{''.join(map(cell.format, row))}</tr>" for row in rows_of(SHEET))
    return f"<html><style>td {{color: red}}</style><table>{rows}</table></html>"


def with_column(heading, *cells):
    return LINES + "\n".join(
        ",".join([*(row + [""] * 4)[:8], cell]) for row, cell in zip(TABLE, [heading, *cells], strict=False)
    )


SAME = {
    "lined up at the left": lined_up("<"),
    "lined up at the right": lined_up(">"),
    "a web page": web_page(),
    "units as headings": changed(SHEET, ("Mass (g),Angle (deg)", "Grams,Deg")),
    "symbols as headings": changed(SHEET, ("Mass (g),Angle (deg)", "m [g],α [°]")),
    "a speed in mm/s": changed(SHEET, ("DE amplitude", "DE vitesse")),
    "runs under no heading": changed(SHEET, ("Run,", ",")),
    "runs as descriptions": changed(SHEET, ("Run,", "Description,")),
    "numbered trials": changed(SHEET, ("trial,P1", "Shot 1,P1"), ("trial,P2", "Shot 2,P2")),
    "phases by number": changed(
        SHEET,
        ("NDE amplitude", "Lager 2"),
        ("NDE phase", "Phase 2"),
        ("DE amplitude", "Lager 1"),
        ("DE phase", "Phase 1"),
    ),
    "add or remove": with_column("Ajout / Retrait", "", "ajout", "ajout", "ajout", "ajout"),
    "what became of the trial": with_column("Testgewicht danach", "", "entfernt", "entfernt", "", ""),
    "a welded correction": with_column("Notes", "", "", "", "Welded. Within spec", ""),
    "the first blade": "Blade 1 = 0°\n" + SHEET,
    "the names of the vector diagram": changed(
        SHEET, ("initial", "Original (O)"), ("trial,P1", "Trial run (O+T),P1"), ("trial,P2", "O + T2,P2")
    ),
    "a circle of holes": "Lochkreis: 72 Bohrungen\n"
    + changed(SHEET, ("Angle (deg)", "Bohrung"), (",0,", ",1,"), (",90,", ",19,"), (",310,", ",63,"), (",115", ",24")),
    "the latest run at the left": LINES
    + "Point,Check,Trial 2,Trial 1,Initial\nWeight P1 (g),30@310,,20@0,\nWeight P2 (g),22@115,25@90,,\n"
    + "DE (mm/s rms),0.3@159,6.7@138,5.6@98,6.5@150\nNDE (mm/s rms),0.2@127,8.9@353,5.3@325,4.1@320\n",
    "the latest run at the top": LINES + HEADER + "\n".join(RUNS.title().splitlines()[at] for at in (3, 4, 2, 1, 0)),
    "cleaned at the start": with_column("Notes", "Impeller cleaned before balancing", "", "", "Vibration good", ""),
    "a name in the title": "Balancing report - Acme Paper\n" + SHEET,
}
ASKED = {
    "calculated": with_column("Source", "", "", "", "calculated", ""),
    "removed": with_column("Material", "", "removed", "removed", "removed", "removed"),
    "spec limit": with_column("Notes", "", "", "", "spec limit", ""),
    "welded": with_column("Notes", "", "welded", "", "", ""),
    "Rotor cleaned": with_column("Notes", "", "", "Rotor cleaned", "", ""),
    **{name: changed(SHEET, ("check,", f"{name},")) for name in ("Trim weight", "Final correction", "Trimmgewicht")},
    "Final weight": LINES + "Point,Initial,Trial,Final weight\nWeight P1,,6@0,9@24\nDE (µm),9@64,13@38,1@192\n",
    **{
        note: f"{SHEET}Notes,{note}\n"
        for note in (
            "Fan washed after run 1",
            "Lüfter nach Urlauf gereinigt",
            "check next week",
            "none of the runs complete",
            "initial run is the check run",
            "sensor back to top",
            "DE is NDE",
            "tach at 90",
            "runs at 900",
            "speed high",
            "readings are displacement",
            "Trial weight removed after run 3",
        )
    },
    "Cleaned the blades": changed(SHEET, ("trial,P2", "Cleaned the blades\ntrial,P2")),
    "2 holes": SHEET + "2 holes\n",
    "forecast": "Balance report (forecast)\n" + SHEET,
    "simulation": "Source:,simulation\n" + SHEET,
    "Acceptance level": changed(SHEET, ("check,", "Acceptance level,")),
    "with weight 1": changed(SHEET, ("trial,P2", "Trial 2 with weight 1,P2")),
    "Check 2": changed(SHEET, ("Mass (g)", "Weight added (g)")) + "Check 2,P1,3,10,0.1,20,0.1,30\n",
    "Uhrzeit": "Lauf,Gewicht (g),Uhrzeit,Betrag,Phase\nUrlauf,,,6.5,150\nTestlauf,20,3 Uhr,5.6,98\n",
}


@pytest.mark.parametrize("habit", SAME)
def test_a_habit_leaves_the_job_as_it_is(habit):
    assert physics(only_job(SAME[habit], to_store=False).input) == pytest.approx(physics(JOB))


@pytest.mark.parametrize("words", ASKED)
def test_words_that_could_change_the_job_are_asked_about(words):
    sheet = read(ASKED[words], to_store=False)
    assert sheet.jobs == []
    assert words in sheet.questions[0].message


@pytest.mark.parametrize(
    ("line", "count"),
    [("Trial weights left on?,yes", 2), ("Trial weights removed,no", 2), ("Trial weights removed,yes", 1)],
)
def test_a_yes_or_no_says_whether_trial_weights_stayed(line, count):
    assert len(only_job(f"{line}\n{SHEET}").input.session.runs[2].weights) == count


def test_a_shops_report_may_have_a_column_for_each_plane():
    report = ",Left,Right\nInitial unbalance (g·mm),120,80\nAngle,30,200\nFinal unbalance (g·mm),12,9\nAngle,100,300\n"
    runs = only_job(report, to_store=False).input.session.runs
    assert [(run.kind, [(each.amplitude, each.phase_deg) for each in run.readings]) for run in runs] == [
        ("initial", [(120, 30), (80, 200)]),
        ("check", [(12, 100), (9, 300)]),
    ]
    (question,) = read(changed(report, (",80", ',"1,080"')), to_store=False).questions
    assert question.message.startswith("Row 2, column C")


@pytest.mark.parametrize(
    "report",
    [
        "Run,Left (g),Angle,Right (g),Angle\nBefore,12,30,8,200\nAfter,1.2,100,0.9,300",
        ",Left,,Right,\n,g,deg,g,deg\nAs received,12,30,8,200\nAs shipped,1.2,100,0.9,300",
        ",Plane 1 (g),Plane 2 (g)\nInitial,12@30,8@200\nFinal,1.2@100,0.9@300",
        ";Ebene 1 [g];Winkel 1;Ebene 2 [g];Winkel 2\nUrunwucht;12;30;8;200\nRestunwucht;1,2;100;0,9;300",
    ],
)
def test_a_shops_report_may_be_in_grams_with_a_row_for_each_run(report):
    session = only_job(report, to_store=False).input.session
    assert (session.method, session.unit) == ("machine", "g")
    assert [(run.kind, [(each.amplitude, each.phase_deg) for each in run.readings]) for run in session.runs] == [
        ("initial", [(12, 30), (8, 200)]),
        ("check", [(1.2, 100), (0.9, 300)]),
    ]


def test_masses_before_and_after_are_readings_only_if_the_user_says_so():
    report = "Run,Plane,Mass (g),Angle\nBefore,1,12,30\nAfter,1,1.2,100"
    (question,) = read(report, to_store=False).questions
    assert only_job(report, to_store=False, columns={"Mass (g)": question.choices[0]}).input.session.method == "machine"


def test_numbered_runs_may_count_down():
    across = "Point,Run 2,Run 1\nWeight P1 (g),20@0,\nDE (µm),5@98,6@150"
    assert [run.kind for run in only_job(across, to_store=False).input.session.runs] == ["initial", "trial"]


def test_a_column_that_only_counts_the_rows_may_stand_before_the_labels_of_runs_across():
    across = "Item,,As found,Trial\n1,Weight P1 (g),,20@0\n2,DE (µm),6@150,5@98\n3,NDE (µm),4@320,3@10"
    sheet = read(across, to_store=False)
    initial, trial = sheet.jobs[0].input.session.runs
    assert [(each.point, each.amplitude, each.phase_deg) for each in initial.readings] == [
        ("DE", 6, 150),
        ("NDE", 4, 320),
    ]
    assert [(each.plane, each.mass_g) for each in trial.weights] == [("P1", 20)]
    assert "“Item” is left out" in sheet.ignored[0].message
    assert read(across.replace("Item", "Washers"), to_store=False).questions
    assert read(across.replace("3,NDE", "7,NDE"), to_store=False).questions
    assert (
        only_job(across.replace("Item", "Foo"), to_store=False, columns={"Foo": "ignore"}).input == sheet.jobs[0].input
    )


def test_a_web_page_that_strikes_cells_through_is_refused():
    with pytest.raises(InputError, match="web page"):
        read(web_page("<td><s>{}</s></td>"))
