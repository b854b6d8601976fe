"""A log from a serial port whose lines carry labels (`acc:512,tach:0`) or the terminal's time stamps."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from ..engine.core.errors import InputError
from ..engine.core.sentence import Sentence
from ..engine.signals import Recording
from ..engine.signals.samples import with_channels
from ..engine.words import notice
from .columns import Series, recording_of
from .headings import is_row_number, is_unit, time_heading
from .refusals import require_few_channels
from .table_layout import CLOCK, cells_of, clock_s
from .text_lines import readable, without_colours
from .title_block import read_title_block

MAX_BROKEN_SHARE = 0.02

_LONGEST_LINE, _LONGEST_BATCH, _MOST_LABELS = 2000, 20_000, 200
_STAMP = re.compile(rf"\s*(?:\[(?P<inside>{CLOCK})\]|(?P<before>{CLOCK}) ?(?:->|>|:(?= )))\s*")
_FIGURE = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_IS_FIGURE = re.compile(_FIGURE).fullmatch
_UNIT = r"[^\W\d][\w/²^]{0,7}"
_LABELLED = re.compile(
    rf"(?<!\w)([^\W\d]\w{{0,30}}(?: [^\W\d]\w{{0,15}})?(?: ?[(\[][^()\[\]]{{1,12}}[)\]])?)"
    rf"\"?(?:\s{{0,3}}[:=]\s*| )({_FIGURE})(?![\d.:])"
    # After a space, a word before the next label is part of that label, unless it is plainly a unit.
    rf"(?: ?((?:(?<=\d){_UNIT}|[mµμu][Vs])(?= [^\W\d])|{_UNIT}(?![\w/²^]|\"?\s*[:=(\[]| [-+.\d]| \w+\s*[:=])))?"
)
# Teleplot: a name, perhaps a time in ms, a value, and perhaps a unit and flags. A batch has several
# times and values, with semicolons between them.
_TELEPLOT = re.compile(r">([^:|]{1,60}):([-+\d.eE:; ]*)(?:§([^|]*))?(?:\|(.*))?")
_TELEPLOT_TIME = "time_stamp (ms)"


@dataclass(frozen=True)
class _Line:
    number: int
    stamp: str
    labels: tuple[str, ...]
    """Empty ones for bare numbers."""
    figures: list[str]
    units: list[str]


def is_serial_log(head: list[str]) -> bool:
    """Whether most of the last lines have a stamp, or a label on each number."""
    lines = [line for line in head if line.strip()][-40:]
    marked = {line.number for line in _parsed(lines) if line.stamp or any(line.labels)}
    return 2 * len(marked) > len(lines) > 8


def read_serial_log(head: list[str], rest: Iterable[str]) -> Recording:
    first = _first_label_of_a_sample(head)
    seen = list(_joined(_parsed(head), first))
    labels = Counter(line.labels for line in seen).most_common(1)[0][0]
    alike = [line for line in seen if line.labels == labels]
    model = alike[len(alike) // 2]
    require_few_channels(len(labels) - labels.count(_TELEPLOT_TIME) - 2)
    above = [_words(line) for line in head[: alike[0].number - 1]]
    title = read_title_block([row for row in above if any(row)], [], list(range(len(labels))), len(labels))
    names = [label or name or f"ch{at}" for at, (label, name) in enumerate(zip(labels, title.names, strict=True), 1)]
    is_timed = bool(labels[-1] and not labels[0]) or any(map(_is_timing, names))

    lines = _joined(_parsed(each for part in (head, rest) for each in part), first)
    values, stamps, broken = _samples(lines, model, keeps_places=not is_timed)
    rows = np.frombuffer(values).reshape(-1, len(labels))
    if len(broken) > 2 + MAX_BROKEN_SHARE * len(rows):
        detail = Sentence(
            "{count:9} lines of the log are broken, the first at line {line:9}. Check the baud rate, and record again.",
            count=len(broken),
            line=broken[0],
        )
        raise InputError(with_channels(detail, names))
    series = [Series(name, rows[:, at].copy(), model.units[at] or title.units[at]) for at, name in enumerate(names)]
    # One time serves a whole sample. Where its lines differ in their times, those may be the times of printing.
    times = [each for each in series if each.name == _TELEPLOT_TIME]
    series = times[:1] + [each for each in series if each.name != _TELEPLOT_TIME]
    is_in_step = len(times) > 1 and all(np.array_equal(each.values, times[0].values) for each in times)
    if model.stamp:
        series.append(Series("time stamp", np.frombuffer(stamps), clock="pc"))
    recording = recording_of(series, title.sample_rate_hz)
    warnings = [notice("lines_skipped", count=len(broken), line=broken[0])] if broken else []
    if first and not _is_timing(first) and not is_in_step:
        warnings.append(notice("line_order_assumed", channel=first))
    return replace(recording, warnings=warnings)


def _samples(lines: Iterable[_Line], model: _Line, *, keeps_places: bool) -> tuple[array, array, list[int]]:
    """Where no time or counter would show the loss, the sample before stands in for a broken one."""
    values, stamps, broken, waiting = array("d"), array("d"), list[int](), 0
    width, known = len(model.labels), set(model.labels)
    for line in lines:
        if line.labels == model.labels and bool(line.stamp) == bool(model.stamp):
            for _ in range(waiting if values and keeps_places else 0):
                values.extend(values[-width:])
                stamps.extend(stamps[-1:])
            values.extend(map(float, line.figures))
            stamps.extend([clock_s(line.stamp)] if line.stamp else [])
            waiting = 0
        elif known & set(line.labels) or not any(line.labels):
            # Two lines that ran together took two samples with them.
            waiting += max(1, round(len(line.labels) / width))
            broken += [line.number] * (line.number not in broken[-1:])
    return values, stamps, broken


def _parsed(lines: Iterable[str]) -> Iterator[_Line]:
    """Batches that cover the same times give their samples in turns, as if each had a line of its own."""
    batches: list[list[_Line]] = []
    for samples in filter(None, _by_line(lines)):
        if batches and not _goes_with(samples, batches):
            yield from chain.from_iterable(zip(*batches, strict=True))
            batches = []
        batches.append(samples)
    yield from chain.from_iterable(zip(*batches, strict=True))


def _goes_with(samples: list[_Line], batches: list[list[_Line]]) -> bool:
    if not len(samples) == len(batches[0]) > 1 or len(batches) >= _MOST_LABELS:
        return False
    own, theirs = ([float(each.figures[1]) for each in batch] for batch in (samples, batches[0]))
    half_step = (theirs[-1] - theirs[0]) / (len(theirs) - 1) / 2
    is_another = all(batch[0].labels != samples[0].labels for batch in batches)
    return is_another and all(abs(one - other) <= half_step for one, other in zip(own, theirs, strict=True))


def _by_line(lines: Iterable[str]) -> Iterator[list[_Line]]:
    for number, text in enumerate(lines, 1):
        if not text or len(text) > _LONGEST_BATCH:
            continue
        text, stamp = without_colours(text if text.isascii() else readable(text)), ""
        if found := _STAMP.match(text):
            stamp, text = found["inside"] or found["before"], text[found.end() :]
        if found := _TELEPLOT.fullmatch(text.rstrip()):
            yield _teleplot_samples(number, stamp, *found.groups(""))
        elif len(text) <= _LONGEST_LINE:
            yield list(_plain_sample(number, stamp, text))


def _plain_sample(number: int, stamp: str, text: str) -> Iterator[_Line]:
    if pairs := _LABELLED.findall(text):
        # A time stamp or counter may stand before the labels without one.
        if len(pairs) > 1 and (found := re.match(rf"\s*\[?({_FIGURE})[\]:,;\s]+(?=\w+\s?[:=])", text)):
            pairs, text = [("", found[1], ""), *pairs], text[found.end() :]
        labels, figures, units = zip(*pairs, strict=True)
        # With bare numbers beside them, the words are a table's remarks or a message.
        if not re.search(r"(?:^|[,;\s])[-+.]?\d", _LABELLED.sub("x", text).partition("(")[0]):
            yield _Line(number, stamp, labels, list(figures), [each * is_unit(each) for each in units])
    elif (cells := re.split(r"[\s,;|]+", text.strip(" \t,;|"))) and all(map(_IS_FIGURE, cells)):
        yield _Line(number, stamp, ("",) * len(cells), cells, [""] * len(cells))


def _teleplot_samples(number: int, stamp: str, name: str, values: str, unit: str, flags: str) -> list[_Line]:
    """Text and XY plots are no signals. In a batch, every value needs its time."""
    samples = [[each.strip() for each in sample.split(":")] for sample in values.rstrip("; ").split(";")]
    size, unit = 2 if len(samples) > 1 else min(len(samples[0]), 2), unit.strip()
    are_samples = all(len(each) == size and all(map(_IS_FIGURE, each)) for each in samples)
    if not are_samples or {"t", "xy"} & set(flags.split(",")):
        return []
    labels, units = (name, _TELEPLOT_TIME)[:size], [unit * is_unit(unit), ""][:size]
    return [_Line(number, stamp, labels, each[::-1], units) for each in samples]


def _first_label_of_a_sample(head: list[str]) -> str | None:
    """For a log that gives each channel a line of its own; otherwise None."""
    lines = list(_parsed(head))
    single = [line.labels[0] for line in lines if line.labels[0] and line.labels[1:] in ((), (_TELEPLOT_TIME,))]
    if 2 * len(single) <= len(lines):
        return None
    counts = Counter(single)
    usual = [label for label in single if 2 * counts[label] > max(counts.values())]
    usual.sort(key=_waits(lines).__getitem__, reverse=True)
    # The log may begin in the middle of a sample. A time or counter comes first or last, and either parts them rightly.
    return next(filter(_is_timing, usual), usual[0])


def _waits(lines: list[_Line]) -> dict[str, float]:
    """How far Teleplot's times rise before each label's lines. They rise most where a sample starts."""
    waits: dict[str, float] = defaultdict(float)
    for before, line in pairwise(lines):
        if before.labels[1:] == line.labels[1:] == (_TELEPLOT_TIME,):
            waits[line.labels[0]] += float(line.figures[1]) - float(before.figures[1])
    return waits


def _is_timing(name: str) -> bool:
    return time_heading(name)[0] or is_row_number(name)


def _joined(lines: Iterable[_Line], first: str | None) -> Iterator[_Line]:
    sample: _Line | None = None
    for line in lines:
        if sample and first is not None and line.labels[0] != first and len(sample.labels) < _MOST_LABELS:
            sample = replace(
                sample,
                labels=sample.labels + line.labels,
                figures=sample.figures + line.figures,
                units=sample.units + line.units,
            )
            continue
        if sample:
            yield sample
        sample = line
    if sample:
        yield sample


def _words(line: str) -> list[str]:
    text = readable(line[:_LONGEST_LINE])
    text = (text[found.end() :] if (found := _STAMP.match(text)) else text).lstrip("#% ")
    return cells_of(text, next((each for each in "\t;," if each in text), None))
