"""The least-cost design of a looped network (Wood & Charles 1973, Appendix I).

`Search` is the program's main loop: a steepest descent on the diameters, which are rounded to
commercial sizes one at a time. The methods stand in the order of the listing, and name its
statement labels.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats
from legacy_ports.common.signals import stop_requested
from legacy_ports.wood.departures import Rules
from legacy_ports.wood.gradient import gradient
from legacy_ports.wood.model import CostModel, Design
from legacy_ports.wood.result import Phase
from legacy_ports.wood.state import History, SearchState

SIZE_TOLERANCE = 1e-4  # in: a diameter this near a size is that size
LEAST_SLOPE = 1e-4  # dollars a year per inch: the listing cannot move along a flatter one
REVERSED_STEP = 1.5  # step tolerances
MAX_EVALUATIONS = 20_000
MAX_REPEATS = 200  # of one and the same move


class Stuck(Exception):
    """The search cannot reach a valid design; the message says why."""


class Descent(NamedTuple):
    """What came of the steps along one gradient."""

    cost_before: float
    improved: bool
    converged: bool  # the lead pipe is ready to be rounded
    shrinking: bool  # whether downhill, as far as is known, makes the lead pipe smaller


class Search:
    """One run of the method: as the listing has it, or corrected to what the report describes."""

    def __init__(self, model: CostModel, *, corrected: bool) -> None:
        """Price the deck's own diameters, brought within their bounds (labels 100 to 118)."""
        self.model = model
        self.limits = model.deck.limits
        self.corrected = corrected
        self.rules = Rules(model, corrected=corrected)
        self.history = History()

        smallest, largest = self.rules.bounds()
        floor = np.where(model.existing, model.start, smallest)
        ceiling = np.where(model.existing, model.start, largest)
        start = self.rules.solve(np.clip(model.start, floor, ceiling))
        self.history.record("start", start)
        self.state = SearchState(model, start, floor, ceiling)

    def run(self, progress: Callable[[float], None] = lambda share: None) -> Design:
        """The design in which every pipe has been fixed. Raises Stuck if there is none."""
        try:
            self._make_feasible()
            while not self.state.fixed.all():
                progress(float(self.state.fixed.mean()))
                if self.corrected and stop_requested():
                    raise Stuck("it was interrupted")
                slope = self._choose_direction()
                descent = self._descend(slope)
                if descent.converged and self._come_within_sizes(descent):
                    self._round_lead()
        except (FloatingPointError, np.linalg.LinAlgError):
            raise Stuck("it strays to diameters at which the loops cannot be solved") from None
        return self.state.accepted

    def _evaluate(self, phase: Phase) -> Design:
        """The flows, cost and pressures of the design in hand (labels 118, 125 and again 127)."""
        if len(self.history) >= MAX_EVALUATIONS:
            raise Stuck(f"it has not ended after {MAX_EVALUATIONS:,} evaluations")
        state = self.state
        state.hold_at_floor()
        design = self.rules.solve(state.diameters, state.flows)
        state.flows = design.flows
        self.history.record(phase, design, None if phase == "repair" else state.lead)
        return design

    def _make_feasible(self) -> None:
        """Widen all pipes alike while a pressure is low, or narrow them while one is high (105)."""
        state = self.state
        design = state.accepted
        for _ in range(MAX_REPEATS):
            if design.feasible:
                self._accept(design)
                return
            violations = self.model.violations(design.pressures)
            first_violation = violations[np.flatnonzero(violations)[0]]
            step = -self.limits.first_step if first_violation > 0 else self.limits.first_step
            shifted = np.clip(state.diameters + step, state.floor, state.ceiling)
            too_small = self.limits.first_step <= self.limits.step_tolerance
            if too_small or np.array_equal(shifted, state.diameters):
                break
            state.diameters = shifted
            design = self._evaluate("repair")
        raise Stuck("changing all the diameters alike never meets the pressure limits")

    def _accept(self, design: Design) -> None:
        """Go on from this design, which is the one to beat (label 669)."""
        self.state.accepted = design
        self.state.diameters, self.state.flows = design.diameters, design.flows
        self.history.accept(design)

    def _gained_little(self, cost_before: float) -> bool:
        return cost_before - self.state.accepted.cost <= self.limits.cost_tolerance

    def _choose_direction(self) -> float:
        """Let the free pipe with the steepest slope lead, and return that slope (label 139)."""
        state = self.state
        power_prices = self.rules.power_prices(state.accepted.flows)
        slopes = np.where(state.fixed, 0.0, gradient(self.model, state.accepted, power_prices))
        steepness = np.where(state.fixed, -1.0, np.abs(slopes))
        state.lead = int(steepness.argmax())
        slope = float(slopes[state.lead])
        if abs(slope) <= (0 if self.corrected else LEAST_SLOPE):
            raise Stuck(f"the gradient vanishes before pipe {state.lead + 1} is rounded")
        state.direction = slopes / slope
        state.undershoot = np.zeros_like(slopes)
        return slope

    def _round_lead(self) -> None:
        """Fix the lead pipe at a commercial size; the others move in proportion (label 673)."""
        state, sizes = self.state, self.model.sizes
        diameter = state.diameters[state.lead]
        above = int(np.searchsorted(sizes, diameter - SIZE_TOLERANCE))
        if sizes[above] - diameter <= SIZE_TOLERANCE:
            state.put_lead_at(sizes[above])
            design = self._evaluate("fix")
        elif above > 0:
            design = self._cheaper_of(sizes[above - 1], sizes[above])
        else:
            raise Stuck(f"pipe {state.lead + 1} has no size to be rounded down to")
        if not design.feasible:
            raise Stuck(f"rounding pipe {state.lead + 1} breaks a pressure limit")
        state.fixed[state.lead] = True
        self._accept(design)

    def _cheaper_of(self, smaller: float, larger: float) -> Design:
        """Try both sizes; take the dearer only if the cheaper breaks a limit (663, 661 and 208)."""
        state = self.state
        down, down_by = self._try_size(smaller)
        state.diameters = down.diameters - down_by
        up, up_by = self._try_size(larger)
        cheaper, dearer = (up, down) if up.cost < down.cost else (down, up)
        if cheaper.feasible:
            return cheaper
        if self.corrected:
            return dearer
        # The listing rebuilds the dearer design from the cheaper, so held pipes come out larger.
        widening = up_by - down_by
        state.diameters = up.diameters - widening if cheaper is up else down.diameters + widening
        state.flows = down.flows
        state.put_lead_at(dearer.diameters[state.lead])
        return self._evaluate("fix")

    def _try_size(self, size: float) -> tuple[Design, Floats]:
        """The design with the lead pipe moved to `size`, and the increments that led there."""
        state = self.state
        origin = state.accepted.diameters if self.corrected else state.diameters
        self.rules.move(state, size - origin[state.lead], shrinking=False)
        state.put_lead_at(size)
        return self._evaluate("round"), state.increments

    def _come_within_sizes(self, descent: Descent) -> bool:
        """Repeat the last move until the lead pipe is no larger than the largest size (label 672).

        Only the listing lets a pipe outgrow the sizes. It judges these moves only if the descent
        had improved the design. Returns False if they gain enough to call for a new gradient.
        """
        state = self.state
        for _ in range(MAX_REPEATS):
            if state.diameters[state.lead] <= self.model.sizes[-1] + SIZE_TOLERANCE:
                return True
            last = float(state.increments[state.lead])
            change = -last if descent.shrinking else last
            self.rules.move(state, change, shrinking=descent.shrinking)
            trial = self._evaluate("step")
            gained = descent.improved and self._judge(trial)
            if gained and not self._gained_little(descent.cost_before):
                return False
        raise Stuck(f"pipe {state.lead + 1} stays larger than the largest size")

    def _descend(self, slope: float) -> Descent:
        """Take the first step that lowers the cost within the limits, if any does (123 and 668)."""
        cost = self.state.accepted.cost
        for change in self._steps(slope):
            self.rules.move(self.state, change, shrinking=change < 0)
            if self._lead_has_moved() and self._judge(self._evaluate("step")):
                step = abs(change)
                smallest = step != self.limits.first_step and step / 2 <= self.limits.step_tolerance
                converged = smallest and self._gained_little(cost)
                return Descent(cost, improved=True, converged=converged, shrinking=change < 0)
        return Descent(cost, improved=False, converged=True, shrinking=slope > 0)

    def _steps(self, slope: float) -> Iterator[float]:
        """The changes to try in the lead pipe: downhill, and halved down to the tolerance.

        The listing leaves out a step that equals the tolerance, and ends with one uphill (651).
        """
        step, tolerance = self.limits.first_step, self.limits.step_tolerance
        downhill = -1.0 if slope > 0 else 1.0
        half_are_fixed = 2 * self.state.fixed.sum() >= len(self.state.fixed)
        if half_are_fixed and step / 2 > tolerance:
            step /= 2
        while step > tolerance or (self.corrected and step == tolerance):
            yield downhill * step
            if not self._lead_has_moved():
                break
            step /= 2
        if not self.corrected and self.limits.first_step > tolerance:
            yield -downhill * REVERSED_STEP * tolerance

    def _lead_has_moved(self) -> bool:
        """False if the last move found the lead pipe at its bound."""
        return bool(abs(self.state.increments[self.state.lead]) > SIZE_TOLERANCE)

    def _judge(self, trial: Design) -> bool:
        """Accept a trial that is cheaper and feasible (label 212); take any other back (205)."""
        if trial.cost < self.state.accepted.cost and trial.feasible:
            self._accept(trial)
            return True
        self.rules.take_back(self.state)
        return False
