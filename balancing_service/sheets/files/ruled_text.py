"""Lists that are drawn with lines, as SAP, database consoles and Markdown print them, or lined up with spaces."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise

from balancing_service.engine.core.errors import InputError

from .cells import require_columns

Records = Iterator[list[str]]

_LINE = re.compile(r"[^\r\n]++(?:\r\n?|\n)?|\r\n?|\n")
_RULE = re.compile(r"(?=.{0,9}[-=─━═]{2})[-=+|:\s─-╿]{3,}+")
_BAR = re.compile("[|│┃║]")
_UNDERLINES = re.compile(r" *+[-=]{2,}+(?: ++[-=]++)++\s*")
_CELL = re.compile(r"\S++(?: \S++)*+")
_FIGURE = re.compile(r"[-+]?[\d.,]++(?![xX×])|\W++$")


def lines_of(text: str) -> Iterator[str]:
    return map(re.Match.group, _LINE.finditer(text))


def ruled_reader(sample: str) -> Callable[[str], Records] | None:
    """What cuts a text that begins like this into a record for each line. None if it is no ruled list."""
    for above, line in pairwise(islice(lines_of(sample), 200)):
        if _RULE.fullmatch(line) and _BAR.search(above) and (_BAR.search(line) or not re.search("[;\t]", above)):
            return _between_bars
        if _UNDERLINES.fullmatch(line) and "  " in above and not re.search("[,;\t]", above):
            return partial(_underlined, [0, *(found.end() for found in re.finditer(r"[-=] +(?=[-=])", line))])
    for above, line in pairwise(islice(lines_of(sample), 200)):
        if not re.search("[,;\t|]", above) and _are_headings(_CELL.findall(above)) and len(_CELL.findall(line)) > 2:
            return _lined_up
    return None


def _are_headings(texts: list[str]) -> bool:
    return len(texts) > 2 and not any(_FIGURE.match(text) or ":" in text for text in texts)


def _lined_up(text: str) -> Records:
    """Two spaces part the cells. Each goes under the heading that it touches, so that an empty one shifts no other."""
    headings: list[re.Match[str]] = []
    for number, line in enumerate(lines_of(text), 1):
        cells = list(islice(_CELL.finditer(line), 200))
        texts = [cell[0] for cell in cells]
        if len(cells) == 200:
            raise InputError(f"Row {number} has too many columns for a list that is lined up with spaces.")
        if len(cells) >= len(headings) and _are_headings(texts):
            headings = cells
        if len(cells) in (1, len(headings)) or not (cells and headings) or ":" in texts[0]:
            yield texts
        else:
            yield _under(headings, cells) or [line.strip()]


def _under(headings: list[re.Match[str]], cells: list[re.Match[str]]) -> list[str]:
    """Empty unless each cell touches exactly one heading of its own."""
    starts, ends = [each.start() for each in headings], [each.end() for each in headings]
    placed = {
        at: cell[0] for cell in cells if (at := bisect_right(ends, cell.start())) == bisect_left(starts, cell.end()) - 1
    }
    return [placed.get(at, "") for at in range(len(headings))] if len(placed) == len(cells) else []


def _between_bars(text: str) -> Records:
    """Nothing is quoted in such a list. A bar inside a cell is told by not lining up with those above."""
    edges: list[int] = []
    for number, line in enumerate(lines_of(text), 1):
        bars = [found.start() for found in islice(_BAR.finditer(line), 20_000)]
        require_columns(number, len(bars))
        if _RULE.fullmatch(line):
            yield []
            continue
        if bars and not (len(edges) > 2 and set(edges) <= set(bars)):
            edges = bars
        yield [line[start + 1 : end].strip() for start, end in pairwise([-1, *(edges if bars else []), len(line)])]


def _underlined(starts: list[int], text: str) -> Records:
    for line in lines_of(text):
        inside = [start for start in starts if start < len(line)]
        if _RULE.fullmatch(line):
            yield []
        elif any(line[start - 1] != " " for start in inside[1:]):
            yield [line.strip()]  # A title or a footer. Cutting it would split a word.
        else:
            yield [line[start:end].strip() for start, end in pairwise([*inside, len(line)])]
