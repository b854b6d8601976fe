"""What the words in a recording mean: a column's name and unit, and a stated sample rate."""

import re
from contextlib import suppress

from ..engine.core.numbers import split_number
from ..engine.signals.calibration import is_vibration_unit, millivolts_in
from ..engine.signals.samples import SECONDS, TimeUnit

_TIME_SPELLINGS: dict[TimeUnit, str] = {
    "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos",
    "ms": "ms msec millis millisec millisecond milliseconds millisekunden millisecondes milisegundos",
    "us": "us μs usec μsec micros microsec microsecond microseconds mikrosekunden microsecondes microsegundos",
    "ns": "ns nsec nanos nanosecond nanoseconds",
}
_TIME_UNITS = {word: unit for unit, words in _TIME_SPELLINGS.items() for word in words.split()}
_TIME = re.compile(
    r"(?:(?:elapsed|relative|rel|sample|up)[ _]?)?"
    r"(?:time[ _]?stamps?|times?|ts?|tout|elapsed|zeit(?:stempel)?|temps|tiempo|x_value)(?:[ _/]*(?:in )?(.+))?"
)
_ROW_NUMBER = re.compile(
    r"#|n|no\.?|nr\.?|i|k|id|idx|index|row|line|seq(?:uence)?|count(?:er)?|cnt|packet|unnamed: 0"
    r"|samples?(?:[ _]?(?:no\.?|number|index|#))?"
)
_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[{<（]\s*([^()\[\]]*?)\s*[)\]}>）]")
# Not "in", "m" or "A": at the end of a name they more often mean inboard, motor or axial.
_AT_THE_END = re.compile(
    r"(?:[ _/,-]|(?<=\d))(?:([mµμuk]v|(?:milli)?volts?|m?g|[mµμu]m|mils?|ips|counts|lsb)"
    r"|(mm|m|in)[_/p]?s(\^?2|²)?)$",
    re.IGNORECASE,
)
# V alone may mean vertical, except after these.
_IN_VOLTS = re.compile(r"(?:(?:ch|ai|channel) ?\d+[ _]?|(?:acc\w*|tach\w*|key\w*|signal|sensor)[ _/])v", re.IGNORECASE)
_PLAIN_UNITS = {"counts", "count", "lsb", "-", "ttl"}
_RATE = re.compile(
    r"(?:sampl(?:e|es|ing)|scan|data)?(?:rate|freq(?:uency)?)|fs|sr|srate|sps|samplespersecond|abtast(?:rate|frequenz)"
    r"|fréquencedéchantillonnage|frecuenciademuestreo"
)
_INTERVAL = re.compile(
    r"sampl(?:e|ing)(?:interval|period|time)|(?:[txh]|wf|time)?inc(?:r|rement)?|(?:t|time)?interval|dt|delta[tx]"
    r"|timestep|hresolution|abtastintervall"
)
_PER_SECOND = re.compile(r"([km]?)(?:hz|sps|(?:s|sa|samples?)/s(?:ec)?)")


def time_unit(text: str) -> TimeUnit | None:
    return _TIME_UNITS.get(text.casefold().strip("()[] "))


def time_heading(name: str, unit: str = "") -> tuple[bool, TimeUnit | None]:
    """Whether a column is named as one of times, and their unit if that is stated.

    >>> time_heading("Time (ms)"), time_heading("time"), time_heading("x-axis", "second"), time_heading("tach", "V")
    ((True, 'ms'), (True, None), (True, 's'), (False, None))
    """
    bare, written = split_brackets(name.casefold())
    if stated := time_unit(unit) or time_unit(written) or (time_unit(bare) if len(bare) > 1 else None):
        return True, stated
    if not (found := _TIME.fullmatch(bare)) or unit or written:
        return False, None
    return (bool(stated := time_unit(found[1])), stated) if found[1] else (True, None)


def is_row_number(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(name.casefold()))


def is_unit(text: str) -> bool:
    return bool(text) and bool(
        text.casefold() in _PLAIN_UNITS or time_unit(text) or millivolts_in(text) or is_vibration_unit(text)
    )


def split_brackets(heading: str) -> tuple[str, str]:
    found = _IN_BRACKETS.fullmatch(heading) if len(heading) < 200 else None
    return (found[1], found[2]) if found else (heading, "")


def unit_ending(name: str) -> str:
    """
    >>> [unit_ending(name) for name in ("accel_mV", "vel_mm_s", "acc m/s^2", "CH1V", "DE_V", "fan_in")]
    ['mV', 'mm/s', 'm/s²', 'V', '', '']
    """
    if found := _AT_THE_END.search(name[-20:]):
        unit = found[1] or f"{found[2].lower()}/s{'²' if found[3] else ''}"
        # "ms" is a time, and "DE_2G" a place.
        return "" if found[0].casefold().lstrip(" _/,-") == "ms" or found[0].casefold() == "g" else unit
    if found := re.search(r"(?:^|[ _])([mµμu]V)[ _]", name[:200]):
        return found[1]
    return "V" if _IN_VOLTS.fullmatch(name[:200]) else ""


def key_of(text: str) -> str:
    """A setting's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", text.casefold())


def stated_rate_hz(key: str, value: str, unit: str = "") -> float | None:
    """The sample rate that one setting gives, as a rate or as an interval.

    >>> stated_rate_hz("Sample rate", "2,5 kSa/s"), stated_rate_hz("dt (ms)", "0.5"), stated_rate_hz("Model", "5")
    (2500.0, 2000.0, None)
    """
    if len(key) + len(value) > 200:
        return None
    name, in_key = split_brackets(key.strip(" #%:=\"'"))
    if not in_key and (found := re.fullmatch(r"(.+)[ _](k?hz|[mu]?s)", name, re.IGNORECASE)):
        name, in_key = found[1], found[2]
    # A bare "frequency" is as likely the shaft's or a generator's.
    is_rate = _RATE.fullmatch(key_of(name)) and key_of(name) not in ("freq", "frequency")
    with suppress(ValueError):
        number, written = split_number(re.sub(r"(?i)^ch\d:| ch\d:.*", "", value.strip(" \"'")))
        written = (written or in_key or unit).casefold().replace(" ", "")
        if is_rate and (per_second := _PER_SECOND.fullmatch(written or "hz")):
            rate_hz = number * {"": 1, "k": 1e3, "m": 1e6}[per_second[1]]
        elif number > 0 and _INTERVAL.fullmatch(key_of(name)) and (seconds := time_unit(written or "s")):
            rate_hz = 1 / (number * SECONDS[seconds])
        else:
            return None
        return rate_hz if 1e-6 < rate_hz < 1e12 else None
    return None
