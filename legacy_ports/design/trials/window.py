"""Searching on the first few days of a long run, and confirming on the whole.

Margins in that window are corrected by how far they were out for the last design run in whole:

    margin(x) ≈ window(x) + whole(x₀) - window(x₀)
"""

from dataclasses import replace

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.design.trials.simulator import Simulator, Trial
from legacy_ports.sizing.cases import SECONDS_PER_DAY
from legacy_ports.sizing.limits import broken
from legacy_ports.sizing.problem import SizingProblem

DAYS = (1, 3)  # the least and the most
LINK_STEPS = 60_000  # links times steps: the work that a window should take
LEAST_SAVING = 2.5  # times: a window that is not so much shorter does not repay its confirming
GREATEST_CORRECTION = 20.0  # ft or m: a greater difference says nothing of the designs nearby
RESERVE = (0.01, 0.2)  # ft or m: the least and the most that is kept in hand after one failure


class Window:
    """`quick` judges trials: on the window, or on the whole if the run is short."""

    def __init__(self, simulator: Simulator) -> None:
        self.whole = self.quick = simulator
        self.saving = 1.0  # how many runs of the window cost as much as one of the whole
        self._reserves: Floats | float = 0.0

    @property
    def is_whole(self) -> bool:
        return self.quick is self.whole

    def centre_on(self, trial: Trial) -> None:
        """Correct the window by this trial of the whole run."""
        problem = self.whole.problem
        if (seconds := _length(problem, trial)) is None:
            return
        within = replace(problem, limits=tuple(limit.within(seconds) for limit in problem.limits))
        if (short := self.whole.until(seconds, within).trial(trial.design)) is None:
            self.quick = self.whole
            return
        self._reserves = self._reserves + self._misses(trial)
        errors = np.nan_to_num(trial.margins - short.margins, posinf=0.0, neginf=0.0)
        errors = np.clip(errors, -GREATEST_CORRECTION, GREATEST_CORRECTION)
        self.quick = self.whole.until(seconds, _corrected(within, errors - self._reserves))
        self.saving = max(trial.run.steps_in(0) / short.run.steps_in(0), LEAST_SAVING)

    def _misses(self, trial: Trial) -> Floats | float:
        """By place, half of what a corrected window failed to foresee."""
        missed = broken(trial.margins) * np.clip(-trial.margins / 2, *RESERVE)
        return 0.0 if self.is_whole else missed

    def widen(self) -> None:
        self.quick, self.saving = self.whole, 1.0


def _length(problem: SizingProblem, trial: Trial) -> int | None:
    """In seconds: whole days, to include the peak at which emergencies are taken."""
    if 0 not in trial.run.courses:
        return None
    steps = trial.run.courses[0].seconds
    days = steps[-1] / SECONDS_PER_DAY
    daily_work = problem.system.length.size * steps.size / max(days, 1.0)
    peak = max((case.seconds for case in problem.cases if case.is_emergency), default=0)
    wanted = max(np.clip(LINK_STEPS // daily_work, *DAYS), peak // SECONDS_PER_DAY + 1)
    seconds, whole = int(wanted * SECONDS_PER_DAY), problem.cases[0].length
    return seconds if whole >= LEAST_SAVING * seconds else None


def _corrected(problem: SizingProblem, corrections: Floats) -> SizingProblem:
    ends = np.cumsum([limit.places.size for limit in problem.limits])
    parts = zip(problem.limits, np.split(corrections, ends[:-1]), strict=True)
    return replace(problem, limits=tuple(replace(each, correction=own) for each, own in parts))
