import csv
import io
import random
import re

import pytest

from balancing_service.sheets import read_tables, write_table
from balancing_service.sheets.files.formula_guard import guarded, unguarded

PIECES = [*";,|\t\n\r \"'=+-@＝", "=1+1", "-2*3", "@SUM(1)", "fan", "5", "'="]


def texts(seed, count):
    chance = random.Random(seed)
    return ["".join(chance.choices(PIECES, k=chance.randint(1, 7))) for _ in range(count)]


def written(rows):
    return b"".join(write_table(rows, "csv"))


@pytest.mark.parametrize("separator", ",;\t| ")
def test_no_cell_is_a_formula_whatever_splits_the_file(separator):
    risky = ["fan;=1+1;x", 'fan;"=1+1";x', "fan\n=1+1", "fan |+1+1", "fan =1+1", *texts(1, 3000)]
    text = written([["id", each, "end"] for each in risky]).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
    # Between spaces, a sign alone or before one word computes nothing.
    formula = r"\s*(=[^\s\",]|[-+@]\w*[-+*(|])" if separator == " " else r"\s*[-+=@＝]"
    assert [cell for cell in cells if re.match(formula, cell)] == []


def test_every_text_comes_back():
    assert [text for text in texts(2, 20_000) if unguarded(guarded(text)) != text] == []
    given = [text for each in texts(3, 1500) if (text := each.replace("\r", "").strip())]
    [table] = read_tables(written([["id", text, "end"] for text in given]), separator=",").tables
    assert [row.cells[2] for row in table.rows] == given


@pytest.mark.parametrize("text", ["P1 - inboard", "add 5 g @ 90°", "trim -5 g, then +2.5 g (was -3)", "U = 4; it's"])
def test_everyday_text_is_written_as_it_is(text):
    assert guarded(text) == text == unguarded(text)
