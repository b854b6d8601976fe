"""An apostrophe before each part of a text that a spreadsheet could compute.

A spreadsheet that splits a CSV file at another sign than ours ignores the quotation marks. So a formula can start
wherever a semicolon, tab, bar, space or line break is, and not only where the text does.
"""

import re

_SIGNS = r"=+\-@＝＋－＠"
_STARTS_FORMULA = re.compile(rf"['\s]*[{_SIGNS}]")
# All that may lie between a separator and the sign. Each such gap is matched once, so the time is linear.
_GAP = re.compile(rf"[;|\s'\"]++(?=([{_SIGNS}])?)")
# Between spaces, a lone sign or a figure such as -5 g is everyday text, and can do nothing.
_HARMLESS_WORD = re.compile(r"(?:[=＝]|[+\-@＋－＠][\w.,°%]*+\)?[.,;]?)(?:\s|\Z)")


def guarded(text: str) -> str:
    """
    >>> guarded("=A1"), guarded("fan;=1+1;x"), guarded("P1 - inboard, -5 g")
    ("'=A1", "fan;'=1+1;x", 'P1 - inboard, -5 g')
    """
    text = _GAP.sub(lambda gap: _changed(gap, "", "'"), text)
    return "'" + text if _STARTS_FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    if "'" not in text:
        return text
    if text.startswith("'") and _STARTS_FORMULA.match(text):
        text = text[1:]
    return _GAP.sub(lambda gap: _changed(gap, "'", ""), text)


def _changed(gap: re.Match[str], old: str, new: str) -> str:
    if not gap[1]:
        return gap[0]
    separator = r"[;|\t\r\n]" if _HARMLESS_WORD.match(gap.string, gap.end()) else r"[;|\t\r\n ]"
    return re.sub(f"({separator}){old}", rf"\1{new}", gap[0])
