"""The audit: a design's hydraulics solved afresh, and its heads set against their limits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cardio.network import Junction, Network
from cardio.wording import listed
from legacy_ports.hydraulics.state import FlowState
from legacy_ports.hydraulics.steady import solve

TOLERANCE = 1e-3  # ft or m: a smaller shortfall is the optimiser's rounding


class Margin(NamedTuple):
    node: str | None
    margin: float | None


@dataclass(frozen=True)
class Audit:
    """How a network's heads stand against their limits.

    Attributes
    ----------
    min_margin : float or None
        The least of `margins`; None if no junction has a limit.
    node : str or None
        The junction that has it.
    margins : dict of str to float
        For each junction with a limit, the head by which it is inside the nearer one, ft or m.
    unit : str
        "ft" or "m".
    state : FlowState
        The heads and flows that were judged.
    warnings : tuple of str
        The solver's.
    scope : str
        What was checked, as the listing says it.
    faults : tuple of str
        Each thing that fails, in words.
    """

    min_margin: float | None
    node: str | None
    margins: dict[str, float]
    unit: str
    state: FlowState
    warnings: tuple[str, ...]
    scope: str = "heads only, in one steady state"
    faults: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether nothing that was checked fails. With no limit to check, it is True."""
        return not self.faults

    @property
    def critical(self) -> Margin:
        """The junction with the least margin, and that margin."""
        return Margin(self.node, self.min_margin)

    def failure(self, advice: str = "") -> str | None:
        """Why the design is not feasible, and then `advice`; None if it is feasible."""
        if self.feasible:
            return None
        return "; ".join(filter(None, [f"NOT FEASIBLE: {'; '.join(self.faults)}", advice]))

    def widened(self, scope: str, faults: Iterable[str]) -> "Audit":
        """This audit with the faults of further checks. `scope` words all that is now checked."""
        return replace(self, scope=scope, faults=(*self.faults, *faults))

    def as_json(self) -> dict[str, Any]:
        """The `audit` object of a design's JSON."""
        return {
            "feasible": self.feasible,
            "min_margin": self.min_margin,
            "node": self.node,
            "checked": self.scope,
            "faults": list(self.faults),
        }

    def lines(self) -> list[str]:
        """What a listing says of the audit."""
        if self.min_margin is None:
            verdict = "THE FLOWS BALANCE" if self.feasible else "NOT FEASIBLE"
            return [f"AUDIT: {verdict}; NO NODE HAS A HEAD LIMIT, SO NO HEAD WAS CHECKED"]
        verdict = "FEASIBLE" if self.feasible else "NOT FEASIBLE"
        margin = f"{round(self.min_margin, 3) + 0.0:.3f} {self.unit.upper()}"
        least = f"LEAST HEAD MARGIN {margin}, AT NODE {self.node}"
        return [f"AUDIT: {verdict}; {least} ({self.scope.upper()})"]


def audit(network: Network, *, tolerance: float = TOLERANCE) -> Audit:
    """Solve a network by the linear method, and set its heads against their limits.

    That is one steady state. Velocities, other loadings and the passing of time are not checked.
    A pressure-driven demand that is not met in full counts as a failure.

    Parameters
    ----------
    network : Network
        Its junctions' `min_head` and `max_head` are the limits.
    tolerance : float
        The shortfall that is forgiven, ft or m.

    Returns
    -------
    Audit
        The verdict, and each junction's margin.

    Raises
    ------
    NoSolution
        If the network has no steady flow.

    Examples
    --------
    >>> from cardio.wood import read_wood_deck, to_network
    >>> found = audit(to_network(read_wood_deck("fixtures/wood/example.dat")))
    >>> found.feasible, found.unit
    (True, 'ft')
    """
    state = solve(network)
    limited = {
        junction.id: junction
        for junction in network.junctions
        if junction.min_head is not None or junction.max_head is not None
    }
    margins = {name: min(_margins(limited[name], state.heads[name])) for name in limited}
    node = min(margins, key=margins.__getitem__, default=None)
    failing = sum(margin < -tolerance for margin in margins.values())
    faults = []
    if node is not None and failing:
        low, high = _margins(limited[node], state.heads[node])
        side = "below its required" if low <= high else "above its greatest allowed"
        others = f"; {failing} nodes in all miss a limit" if failing > 1 else ""
        shortfall = f"{-margins[node]:.3f} {network.units.length}"
        faults.append(f"the audit finds node {node} {shortfall} {side} head{others}")
    scope = "heads only, in one steady state"
    if network.pressure_demand is not None:  # such a network can keep its heads up by drawing less
        scope = "heads and demands, in one steady state"
        if state.unmet_demands:
            short = listed("node", list(state.unmet_demands))
            faults.append(f"the demand is not met in full at {short}")
    least = None if node is None else margins[node]
    unit = network.units.length
    return Audit(least, node, margins, unit, state, state.warnings, scope, tuple(faults))


def _margins(junction: Junction, head: float) -> tuple[float, float]:
    """Over the least head, and under the greatest."""
    return (
        math.inf if junction.min_head is None else head - junction.min_head,
        math.inf if junction.max_head is None else junction.max_head - head,
    )
