"""What a run sheet says about a job besides its measurements."""

import datetime as dt
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, StringConstraints

from balancing_service.engine.core.fields import Label, Text
from balancing_service.engine.core.models import InputModel


def _iso_date(text: str) -> str:
    try:
        if re.fullmatch(r"(19|2[01])\d\d-\d\d(-\d\d)?", text, re.ASCII):
            dt.date.fromisoformat((text + "-01")[:10])
            return text
        if re.match(r"(19|2[01])\d\d-\d\d-\d\d[T ]", text):
            return dt.datetime.fromisoformat(text).isoformat()
    except ValueError:
        pass
    raise ValueError("Must be a month, a day or a time, such as 2024-03, 2024-03-31 or 2024-03-31T14:30.")


IsoDate = Annotated[str, StringConstraints(strip_whitespace=True, max_length=40), AfterValidator(_iso_date)]
Place = Literal["site", "shop"]


class JobDetails(InputModel):
    """Which job this is. Text that the sheet does not give is empty."""

    reference: Label = ""
    """The sheet's own name or number for the job."""
    site: Label = ""
    """The site's code."""
    machine: Label = ""
    """The machine's tag."""
    machine_name: Label = ""
    """What the machine is called."""
    rotor_name: Label = ""
    """Which of the machine's rotors."""
    serial_number: Label = ""
    """The rotor's."""
    date: IsoDate | None = None
    """ISO 8601, and no more exact than the sheet: 2020-06, 2020-06-30, or a time with or without its offset."""
    work_order: Label = ""
    """Its number in the maintenance system."""
    place: Place | None = None
    """Where the rotor was balanced."""
    technician: Label = ""
    """Who did the job, as the sheet names them."""
    notes: Text = ""
    """The sheet's remarks."""

    @property
    def date_precision(self) -> Literal["month", "day", "time"] | None:
        if self.date is None:
            return None
        return "month" if len(self.date) == 7 else "day" if len(self.date) == 10 else "time"

    def starts_at(self, zone: dt.tzinfo) -> dt.datetime | None:
        """The first moment that `date` covers. `zone` applies unless the date has its own offset.

        >>> JobDetails(date="2020-06").starts_at(dt.UTC).isoformat()
        '2020-06-01T00:00:00+00:00'
        """
        if self.date is None:
            return None
        moment = dt.datetime.fromisoformat(self.date + "-01" * (self.date_precision == "month"))
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)
