"""Searching on the first few days of a long run, and confirming on the whole.

Margins in that window are corrected by how far they were out for the last design run in whole:

    margin(x) ≈ window(x) + whole(x₀) - window(x₀)
"""

import math
from dataclasses import replace

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.sizing.cases import SECONDS_PER_DAY
from legacy_ports.sizing.limits import broken, shortfall
from legacy_ports.sizing.problem import SizingProblem

USUAL_DAYS, PUMP_STARTS = 3, 3
LINK_STEPS = 100_000  # links times steps: the most work that a window of over a day may take
LEAST_SAVING = 2.2  # times: a window that is not so much shorter does not repay its confirming
GREATEST_CORRECTION = 20.0  # ft or m: a greater difference says nothing of the designs nearby
NEAR_MISS = 1.5  # ft or m of shortfall
RESERVE = (0.01, 0.2)  # ft or m: the least and the most that is kept in hand after one failure


class Window:
    """`quick` judges trials: on the window, or on the whole if the window would save little.

    `centre` is a trial of the whole run.
    """

    def __init__(self, simulator: Simulator, centre: Trial | None) -> None:
        self.whole = self.quick = simulator
        self.saving = 1.0  # how many runs of the window cost as much as one of the whole
        self.is_blind = False  # whether the centre fails in a way that the window does not show
        self._reserves: Floats = np.zeros(1)
        if centre and 0 in centre.run.courses:
            self.centre_on(centre)

    @property
    def is_whole(self) -> bool:
        return self.quick is self.whole

    def centre_on(self, centre: Trial) -> None:
        self._centre, self._seconds = centre, _first_length(self.whole.problem, centre)
        self._correct()

    def learn_from(self, failure: Trial) -> None:
        """A near miss is corrected for. Anything else is a turn of events that came too late for
        the window, which is therefore doubled."""
        if failure.shortfall > NEAR_MISS:
            return self.lengthen()
        missed = broken(failure.margins) * np.clip(-failure.margins / 2, *RESERVE)
        self._centre, self._reserves = failure, np.asarray(self._reserves + missed)
        return self._correct()

    def lengthen(self) -> None:
        self._seconds *= 2
        self._correct()

    def _correct(self) -> None:
        problem, seconds, centre = self.whole.problem, self._seconds, self._centre
        self.quick, self.is_blind = self.whole, False
        if LEAST_SAVING * seconds > problem.cases[0].length:
            return
        within = replace(problem, limits=tuple(limit.within(seconds) for limit in problem.limits))
        if (brief := self.whole.until(seconds, within).trial(centre.design)) is None:
            return
        unseen = shortfall(centre.margins[~broken(brief.margins)])
        self.is_blind = unseen > NEAR_MISS or centre.alarms > brief.alarms
        if self.is_blind:
            return
        # A run that became periodic has no margin against a decline, and so is in no danger.
        true = np.where(np.isinf(centre.margins), brief.margins.clip(NEAR_MISS), centre.margins)
        errors = np.nan_to_num(true - brief.margins, posinf=0.0, neginf=0.0)
        errors = np.clip(errors, -GREATEST_CORRECTION, GREATEST_CORRECTION)
        self.quick = self.whole.until(seconds, _corrected(within, errors - self._reserves))
        self.saving = max(centre.run.steps_in(0) / brief.run.steps_in(0), LEAST_SAVING)


def _first_length(problem: SizingProblem, trial: Trial) -> int:
    """In seconds: whole days, for the pumps to start a few times if that can be afforded, and to
    include the peak at which emergencies are taken."""
    course = trial.run.courses[0]
    days = course.seconds / SECONDS_PER_DAY
    daily_work = problem.system.length.size * days.size / max(days[-1], 1.0)
    starts = np.diff(course.power > 0, axis=0) & (course.power[1:] > 0)
    enough = (starts.cumsum(axis=0) >= PUMP_STARTS).argmax(axis=0)
    wanted = min(max(USUAL_DAYS, days[enough].max(initial=0.0)), LINK_STEPS / daily_work)
    peak = max((case.seconds for case in problem.cases if case.is_emergency), default=0)
    return max(math.ceil(wanted), peak // SECONDS_PER_DAY + 1) * SECONDS_PER_DAY


def _corrected(problem: SizingProblem, corrections: Floats) -> SizingProblem:
    ends = np.cumsum([limit.places.size for limit in problem.limits])
    parts = zip(problem.limits, np.split(corrections, ends[:-1]), strict=True)
    return replace(problem, limits=tuple(replace(each, correction=own) for each, own in parts))
