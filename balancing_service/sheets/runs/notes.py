"""Text that no field takes. What is known to be harmless is shown as ignored; one question covers all the rest."""

import hashlib
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from ..answers import ALL_NOTES, SheetAnswers
from ..findings import Cell, Findings
from ..headings import LONGEST_LABEL, converts, fold, parse_wording
from ..numerals import is_blank
from ..vocabulary import LISTS, Phrase, choice_for, phrase
from .run_names import parse_run_name

A_DIAMETER = "is a diameter. If the weights sit on it, give half of it as the radius instead. Otherwise ignore it."

_CHAT = ("remark", "state", "steady", "subject", "title", "place", "filler", "number", "ordinal")
_OF_RUNS = ("run", "amplitude", "initial", "check", "before", "after", "balancing", "blade", "fastened")
_EVERYDAY = (*_CHAT, "holder", "side", "setup", "speed", "upkeep", "later", "nothing")
# Harmless words can add up to "cleaned after run 1", "check next week" or "none of the runs complete". So a note must
# keep to one topic: it has a word of the first kinds, and besides only words of the second.
_TOPICS = (
    ((*_CHAT, "later"), ()),
    (("state", "steady"), (*_CHAT, *_OF_RUNS, "holder", "side")),
    (("title",), (*_CHAT, "initial", "check", "amplitude")),
    (("steady",), (*_CHAT, "speed", "run")),
    (("subject",), (*_CHAT, "holder", "side", "later")),
    (("upkeep",), (*_CHAT, "holder", "side", "blade", "before", "balancing", "initial")),
    (("transducer",), ("holder",)),
    (("nothing",), ()),
)
_DELICATE = ("mass", "trial", "test", "phase", "angle", "removed", "kept", "check", "residual", "correction")
_OF_A_TRIAL = ("trial", "test", "mass", "plane", "number", "ordinal", "filler")
_ANGLE_OR_DOUBT = re.compile(r"\d\s*[°º](?!\s*[CF]\b)|[?@∠]|\d\s*[x×]|[x×]\s*\d")
_STRICT_GRADE = re.compile(r"(?<!\S)(?:0[.,]4|1[.,]0|2[.,]5)$")
_SCALED = re.compile(r"(?<!\S)[x×] ?10+\b")
_TEMPERATURE = re.compile(r"\d\s*[°º]?\s*[CF]\b")
# It may be a grade or a limit. After a G it is read as a grade.
_DECIMAL = re.compile(r"(?<![\w.,])(?<!G[ -])\d[.,]\d\d?(?![.,]?\d)")
_POSTCODE = re.compile(r"(?:^|, )(?:(?:[A-Z]-)?\d{5} [A-ZÀ-Ý][a-zà-ÿ]|(?:[A-Z][a-z]+ )*[A-Z]{2} \d{5}\b)")
_CLAUSE_END = re.compile(r"(?<=[^\W\d_]{2})[.,;] ")
_NAMES_OF_RUNS = (("initial", ""), ("check", ""))
_QUOTED, _KEYED = 12, 50


@lru_cache(maxsize=4096)
def is_harmless_subject(label: str) -> bool:
    """Whether nothing under this label or heading can bear on a job.

    >>> [is_harmless_subject(each) for each in ("Bearing temp (°C)", "Kunde", "Correction diameter")]
    [True, True, False]
    """
    wording = parse_wording(re.sub(r"[°º]\s*[CF]\b|\b(?:kW|bar|psi)\b", "", label))
    found = phrase(wording.text)
    subjects = [each for each in found.tokens if each.terms & {"subject", "setup"}]
    if found.has("holder"):  # "Sensor no" tells readings apart.
        subjects = [each for each in subjects if each.terms.isdisjoint({"numbered", "position", "naming"})]
    return bool(subjects) and found.only(*_EVERYDAY, "numbered") and not _has_strange_word(wording.aside)


def is_harmless_column(heading: str) -> bool:
    """A diameter in each row may be that of the row's plane or weight."""
    return is_harmless_subject(heading) and not phrase(heading).has("diameter")


def _has_strange_word(text: str) -> bool:
    """Short ones are units and codes."""
    return any(len(word) > 3 for word in phrase(text).spare(*_EVERYDAY, *_OF_RUNS))


def is_harmless_value(label: str, value: str) -> bool:
    """Under a harmless label any name may stand, but a "source" or a "type" may say that nothing was measured.

    >>> [is_harmless_value(each, "simulation") for each in ("Department", "Source")]
    [True, False]
    """
    if not value and phrase(label).has("diameter"):
        return False  # It may say that of a radius nearby.
    strange = set(phrase(value).spare("standard", "filler", "number")) - {"G"}
    if phrase(label).has("standard") and (strange or _DECIMAL.search(value)):
        return False  # It may set another limit.
    is_word = value.replace(" ", "").isalpha() and value[1:].islower()
    is_denied = (is_word and choice_for(value, ("false",))) or _SCALED.search(value)
    return not (is_denied or bears_on_runs(value)) and not (
        is_word and phrase(label).has("nature") and _has_strange_word(value)
    )


def bears_on_runs(text: str) -> bool:
    return phrase(text).has(*_DELICATE, "failure", "doubt") or converts(parse_wording(text).unit, "g·mm")


def is_title(text: str) -> bool:
    """A title may hold any name, but no other word that is not known, and nothing about runs, weights or limits.

    >>> [is_title(f"Balancing report {each}") for each in ("- Acme Paper", "(Outlook)", "only a guess", "Class 2.5")]
    [True, False, False, False]
    """
    text = re.sub(r"\([^()]*\)", lambda aside: aside[0] * (not choice_for(aside[0], ("amplitude_only",))), text[:999])
    found = phrase(text)
    gap = " " * any("in_title" in first.terms for first in found.tokens[:1])  # Only a first word needs no capital.
    no_names = re.findall(r"\([^()]*|(?<=\s)[a-zà-ÿ][^A-Z(]*", gap + found.without("in_title"))
    is_plain = (found.has("title") or _POSTCODE.search(text)) and not bears_on_runs(text) and not _DECIMAL.search(text)
    return bool(is_plain) and not any(map(_has_strange_word, no_names))


def says_stayed_on(text: str, is_about_trial: bool = False) -> bool:
    """
    >>> [says_stayed_on(each) for each in ("P1 trial left on", "bleibt", "Speed remained low")]
    [True, True, False]
    """
    if len(text) > LONGEST_LABEL:
        return any(says_stayed_on(text[at : at + LONGEST_LABEL]) for at in range(0, len(text), LONGEST_LABEL // 2))
    found = phrase(text)
    if is_about_trial and found.has("fastened") and found.only("fastened", "added", "mass", "filler"):
        return True
    return found.has("kept") and (found.has("trial", "test", "mass", "plane") or "kept" in found.tokens[0].terms)


@lru_cache(maxsize=4096)
def is_harmless(text: str) -> bool:
    """
    >>> [is_harmless(each) for each in ("Runs smoothly now", "Trial weights removed", "Tacho moved", "no good")]
    [True, True, False, False]
    """
    found = phrase(text)
    if len(text) > LONGEST_LABEL or _ANGLE_OR_DOUBT.search(text) or _STRICT_GRADE.search(text) or found.has("diameter"):
        return False
    if not may_qualify(text) or _is_plain_about_weights(found) or parse_run_name(text)[:2] in _NAMES_OF_RUNS:
        return True
    if _is_signature(found) or _has_harmless_clauses(found):
        return True
    has_no = any("numbered" in token.terms and token.text != "#" for token in found.tokens)
    keeps_to_a_topic = any(found.has(*topic) and found.only(*topic, *others) for topic, others in _TOPICS)
    return keeps_to_a_topic and not has_no and not _has_telling_number(found)


def _has_harmless_clauses(found: Phrase) -> bool:
    """Each may have its own topic, unless one could say when the other happened."""
    clauses = _CLAUSE_END.split(found.text)
    if len(clauses) < 2 or found.has(
        "run", "initial", "check", "before", "after", "later", "number", "ordinal", "kept"
    ):
        return False
    return all(len(phrase(each).tokens) > 1 and is_harmless(each) for each in clauses)


def _is_signature(found: Phrase) -> bool:
    """
    >>> [_is_signature(phrase(each)) for each in ("gez. K. Öztürk", "gez. Sensor versetzt", "gez. Testlauf")]
    [True, False, False]
    """
    first, *rest = found.text.split() or [""]
    names = [word for word in rest if not re.fullmatch(r".\.|[\d./-]+", word)]
    names = [word for word in names if not (word.islower() and phrase(word).is_all("filler"))]
    is_name = all(word.istitle() and not phrase(word).terms for word in names)
    return fold(first) in LISTS["before_signature"] and 0 < len(names) < 3 and is_name


def _has_telling_number(found: Phrase) -> bool:
    """As in "blade 3" or "runs at 900", but not in "at 20 °C"."""
    has_value = any("filler" in a.terms and a.text.islower() and "number" in b.terms for a, b in pairwise(found.tokens))
    return (has_value and not _TEMPERATURE.search(found.text)) or {"blade", "number"} <= found.terms


def _is_plain_about_weights(found: Phrase) -> bool:
    if found.has("kept"):
        # A question of its own asks which weights stayed on.
        return says_stayed_on(found.text) and found.only("kept", *_OF_A_TRIAL)
    if found.has("removed"):
        # If it came off "after run 3", it was on in the runs between.
        is_dated = any("run" in one.terms and "number" in other.terms for one, other in pairwise(found.tokens))
        is_plain = found.has("trial", "test") and found.only("removed", "after", "each", "run", *_OF_A_TRIAL)
        return is_plain and not is_dated
    of_weights = ("mass", "correction", "balancing", "check", "added", "fastened")
    return found.only(*of_weights, "filler", "plane") and (found.has(*of_weights) or not found.has("plane"))


def may_matter(text: str, is_midway: bool = False, is_beside_value: bool = False) -> bool:
    """What was cleaned or refitted midway makes the later runs differ from the earlier ones.

    In a row with a radius or a tolerance, a remark must be about how the rotor is.
    """
    if is_beside_value and may_qualify(text) and not phrase(text).has("state", "steady", "upkeep"):
        return True
    return not is_harmless(text) or (is_midway and phrase(text).has("upkeep"))


def may_qualify(text: str) -> bool:
    """Beside a value, even an everyday word may say whose it is, or what: "total", "machine", "diameter"."""
    return not is_blank(text) and not phrase(text).is_all("measured") and fold(text) not in LISTS["beside_value"]


def note_key(text: str) -> str:
    return hashlib.sha256(" ".join(text.casefold().split()).encode()).hexdigest()[:8]


def remark_keys(answers: SheetAnswers) -> set[str]:
    return {each for key in answers.notes for each in key.split()}


def ask_about_notes(findings: Findings, answers: SheetAnswers, notes: Iterable[Cell]) -> set[str]:
    """Gives the notes that are still in doubt. An answer's key names each note, so that it covers no others."""
    accepted = remark_keys(answers)
    doubtful: dict[str, Cell] = {}
    for cell in notes if ALL_NOTES not in accepted else ():
        if cell.text not in doubtful and note_key(cell.text) not in accepted:
            doubtful[cell.text] = cell
    key = " ".join(sorted(map(note_key, doubtful)))
    key = note_key(key) if len(doubtful) > _KEYED else key
    if not doubtful or key in accepted:
        return set()
    cells = list(doubtful.values())
    listed = "; ".join(f"{cell.quoted} ({cell.address})" for cell in cells[:_QUOTED])
    more = f"; and {len(cells) - _QUOTED} more" * (len(cells) > _QUOTED)
    message = (
        f"Notes are not understood, and could change what a run or a value means: {listed}{more}. "
        "If one does, correct the sheet or ignore its row. Otherwise say that they are only remarks."
    )
    findings.ask("notes", cells[0], message, ["notes", key], ["remarks"])
    return set(doubtful)
