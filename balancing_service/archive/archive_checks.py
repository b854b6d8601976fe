"""Puts the tables of the apps below the archive in the register."""

from ..accounts.models import NOT_IN_HISTORY, Grant, SecondFactorRule, User
from ..assets.models import Calibration, Grade, Instrument, Machine, Rotor, Site
from .register.writing import keep

keep(Site)
keep(Machine)
keep(Rotor)
keep(Grade, owner=None)
keep(Instrument)
keep(Calibration, owner="instrument_id")
keep(User, without=NOT_IN_HISTORY)
keep(Grant, owner="user_id")
keep(SecondFactorRule)
