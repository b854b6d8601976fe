"""A solved job's runs, with the errors taken for them, and their fit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .fit import Fit, PhaseFit, fitted_runs
from .fit_without_phase import GridFit, PlanesFit
from .measurements import Measurements
from .response import Response, independence
from .scatter import display_step, reading_variances
from .verdicts import FAR_OVER, Judge

# The chance of a wrong pass that a verdict may take.
MOST_RISK = 0.05


class Evidence:
    def __init__(self, judge: Judge, response: Response) -> None:
        self.judge, self.job, self.response = judge, judge.job, response
        judge.learn(response)
        self.step = display_step(self.job)
        self.on_limit: list[float] | None = None
        """What each point would read, as an rms over the angles, with every plane at its share of the limit."""
        if judge.shares is not None:
            self.on_limit = np.sqrt((abs(response.influence) ** 2).dot(judge.shares**2)).tolist()
        self.check = self.job.last("check")
        self.is_check_outdated = self.job.is_check_outdated
        self.anchor = self.check
        """The run that advice starts from: the last check run while its weights are on, or else the bare rotor."""
        if (initial := self.job.last("initial")) is not None and not self._check_weights_stay():
            self.anchor = initial
        self.set_aside: list[int] = []
        """Earlier check runs whose mistake is known, and has been put right."""

    def _check_weights_stay(self) -> bool:
        if self.check is None or not self.is_check_outdated:
            return self.check is not None
        fitted, later = self.job.pieces[self.check], self.job.pieces[self.job.last("initial", "trial") or 0]
        return bool(fitted) and set(fitted) <= set(later)

    def leave_out(self, runs: list[int]) -> None:
        """Sets these runs aside for the rest of the calculation, if the other runs then agree."""
        if runs and not (fit := self.fitted(self.job, without=runs)).is_contradicted:
            self.set_aside, self.fit = runs, fit

    @cached_property
    def blindness(self) -> float:
        """How much less the sensors tell the planes apart than the limits do, from 0 to 1."""
        to_ratios = self.judge.to_ratios
        apart = 1.0 if to_ratios is None else min(independence(to_ratios.astype(complex)))
        return max(apart - min(self.response.independence), 0.0)

    def risk(self, fit: Fit, *, trimmed: bool = False) -> float:
        """The chance that the rotor is far over a limit; if `trimmed`, had it read next to nothing. Needs limits."""
        assert self.judge.to_ratios is not None
        if self.judge.modal and isinstance(fit, PhaseFit):
            gauges = self.judge.modal.gauges()
            risks = (fit.risk(each.to_ratios, FAR_OVER, 0, trimmed=trimmed, through=each.estimator) for each in gauges)
            return min(sum(risks), 1.0)
        return fit.risk(self.judge.to_ratios, FAR_OVER, self.blindness, trimmed=trimmed)

    @cached_property
    def fit(self) -> Fit:
        return self.fitted(self.job)

    @property
    def refined_response(self) -> Response:
        """The response, with the coefficients that fit all the runs."""
        return replace(self.response, influence=self.fit.influence, estimator=self.fit.estimator)

    def fitted(
        self,
        job: Measurements,
        *,
        anchor: int | None = None,
        without: Sequence[int] = (),
        deaf: Sequence[int] = (),
        deaf_in: int | None = None,
    ) -> Fit:
        """The fit of the job, or of it with a slip mended.

        It may go `without` some runs, or without the readings at the points `deaf` in the run `deaf_in` or the anchor.
        """
        anchor = self.anchor if anchor is None else anchor
        assert anchor is not None
        runs = [run for run in fitted_runs(job, self.response, anchor) if run not in (*without, *self.set_aside)]
        variances = reading_variances(job, self.step, self.on_limit)
        if deaf:
            variances[anchor if deaf_in is None else deaf_in, deaf] = 1e4 * variances[:, deaf].max(axis=0)
        if job.session.method == "amplitude_only":
            return (GridFit if len(job.plane_names) == 1 else PlanesFit)(job, self.response, variances, anchor, runs)
        return PhaseFit(job, self.response, variances, anchor, runs)
