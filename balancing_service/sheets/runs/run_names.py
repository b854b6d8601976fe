"""What a run's name says. Only a name that plainly means a measurement makes a check run."""

import re
from itertools import pairwise
from typing import NamedTuple

from ..answers import IGNORE
from ..headings import fold, on_label
from ..numerals import VULGAR
from ..vocabulary import Phrase, Token, phrase
from .weight_phrases import WeightPhrase, parse_weight

WEIGHTED_RUNS = ("trial", "check", "verification")
# Rows of weights without readings, which were on the rotor in the next run or in the one before.
FITTED, FITTED_ABOVE = "fitted weights", "weights of the run above"
# On many sheets "verification" alone is the check run, so the run with a known extra weight needs a longer name.
VERIFICATION_RUN = "verification with extra weight"

_EXTRA_WEIGHT = re.compile(r"verif(ication|y)(run)?\d*(with)?(an?)?(known)?extra(weight|mass)(s|es)?\d*")
# The letter of the vector diagram, beside "O+T". Anywhere else it may be a plane or a word.
_ORIGINAL = re.compile(r"^O(?: run)?$|\(O\)")
_MIXED_NUMBER = re.compile(rf"\b\d+[ -](?:\d+/\d|[{VULGAR}])")
_PLAIN_KINDS = frozenset({"runout", "initial", "trial", "check"})
_HINTS = frozenset({"reference", "before", "test", "after", "correction", "residual", "trim", "added"})
KIND_TERMS = _PLAIN_KINDS | _HINTS
_KNOWN = KIND_TERMS | {
    "run", "repeat", "balancing", "measured", "amplitude", "mass", "filler", "number", "numbered", "ordinal", "kept"
}  # fmt: skip
# The hints that may stand beside a plain kind. With others, as in "before trial", the name means another run.
_AGREEING = {
    "runout": {"reference", "before", "test"},
    "initial": {"reference", "before", "test"},
    "trial": {"test", "after", "added"},
    "check": _HINTS - {"reference", "before"},
}


class RunName(NamedTuple):
    kind: str | None
    rest: str = ""
    """The words that do not tell the kind: a plane's name, or something that is not understood."""
    is_trim: bool = False
    weight: WeightPhrase | None = None


@on_label
def parse_run_name(name: str) -> RunName:
    """
    >>> [parse_run_name(each)[:2] for each in ("check run after correction", "Essai plan 2", "Predicted final")]
    [('check', ''), ('trial', 'plan 2'), ('check', 'Predicted')]
    >>> [parse_run_name(each).kind for each in ("Verification", "Verification run (extra weight)", "before trial")]
    ['check', 'verification', None]
    """
    if name in (IGNORE, FITTED, FITTED_ABOVE):
        return RunName(name)
    if _EXTRA_WEIGHT.fullmatch(fold(name)):
        return RunName("verification")
    name = _ORIGINAL.sub(" initial ", name)
    weight = parse_weight(name, needs_units=True)
    found = phrase(weight.rest if weight.mass else name)
    rest = [token.text for at, token in enumerate(found.tokens) if _is_left(found.tokens, at)]
    # "Trial 1 1/2 oz" may be trial 1.
    signs = re.findall(r"[?*~≈%]", name) + ["/"] * bool(_MIXED_NUMBER.search(name) and weight.mass)
    kind = None if _names_two_runs(found) else _kind(found)
    kind = FITTED if kind == "check" and _names_weights(found) else kind
    return RunName(kind, " ".join(rest + signs), found.has("trim"), weight if weight.mass else None)


def _names_weights(found: Phrase) -> bool:
    """The readings beside a weight may be those that it is expected to give.

    >>> [_names_weights(phrase(each)) for each in ("Trim weight", "Final correction", "Final with weights")]
    [True, True, False]
    """
    weights = {"mass", "correction"} if found.has("trim", "last") else {"mass"}
    first = next((token.terms for token in found.tokens if token.terms & {*weights, "after", "filler"}), frozenset())
    return bool(first & weights) and not found.has("run", "measured", "amplitude")


def _names_two_runs(found: Phrase) -> bool:
    """As "Trial 2 with weight 1" does: more is on the rotor than its row lists.

    >>> [_names_two_runs(phrase(each)) for each in ("Trial 1 and 2", "Run 2: trial 1", "3. Trial 2, plane 1")]
    [True, False, False]
    """
    numbers = {
        token.text
        for before, token in pairwise(found.tokens)
        if "number" in token.terms and before.terms & {"trial", "test", "mass", "number", "filler"}
    }
    return len(numbers) > 1 and found.has("trial", "test") and not found.has("kept")


def kind_in_report(name: str) -> str | None:
    """In a shop's report, which has no trials, the residual unbalance is what the machine read last."""
    return parse_run_name(f"{name} measured" if phrase(name).has("residual") else name).kind


def number_of(name: str) -> int | None:
    """Of a name that says nothing more, such as "Run 2"."""
    found = phrase(name)
    numbers = [token.text for token in found.tokens if token.text.isdecimal()]
    return int(numbers[0]) if numbers and found.has("run") and found.only("run", "number", "numbered") else None


def _is_left(tokens: tuple[Token, ...], at: int) -> bool:
    token, following = tokens[at], tokens[at + 1 : at + 2]
    if at and "plane" in tokens[at - 1].terms:
        return True
    if "plane" in token.terms:
        return bool(following) or " " not in token.text
    if not following:
        return token.text in ("A", "DE") or token.terms.isdisjoint(_KNOWN)
    is_code = len(token.text) == 1 and "number" in following[0].terms
    return not is_code and token.terms.isdisjoint(_KNOWN)


def _kind(found: Phrase) -> str | None:
    plain, hints = found.terms & _PLAIN_KINDS, found.terms & _HINTS
    if found.has("kept") and not found.has("trial", "test"):
        return None
    if {"approval", "amplitude"} <= found.terms and not found.has("run", "measured"):
        return None  # An "acceptance level" is a limit.
    if plain:
        kind = min(plain)
        return kind if len(plain) == 1 and hints <= _AGREEING[kind] else None
    if hints & {"before", "reference"}:
        return "initial" if hints <= {"before", "reference", "correction", "test"} else None
    if "test" in hints and not ("after" in hints and found.has("correction", "balancing")):
        return "trial" if hints <= _AGREEING["trial"] else None
    return _kind_after_correction(found)


def _kind_after_correction(found: Phrase) -> str | None:
    """A "correction" or a "residual" may only have been calculated, unless it is called a run."""
    if found.has("after", "trim") or (found.has("correction", "residual") and found.has("run", "measured")):
        return "check"
    is_weights = found.has("correction", "added") or (found.has("balancing") and found.has("mass"))
    return FITTED if is_weights else None
