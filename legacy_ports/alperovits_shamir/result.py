"""What a run gives. Tuples of flows, heads and powers hold one value for each loading."""

from dataclasses import dataclass, replace
from typing import Literal

from cardio.alperovits_shamir import LpgProblem, PipeString
from cardio.network import Network
from legacy_ports.hydraulics import Audit

Method = Literal["1977", "1979", "slp"]


@dataclass(frozen=True)
class PipeSegment:
    diameter: float
    length: float


@dataclass(frozen=True)
class LinkDesign:
    """A section's segments, the larger first. Flows and losses are positive from start to end."""

    id: int
    segments: tuple[PipeSegment, ...]
    flows: tuple[float, ...]
    head_losses: tuple[float, ...]
    cost: float


@dataclass(frozen=True)
class PumpDesign:
    """`capacity` is the horsepower paid for, at `price` each."""

    section: int
    heads: tuple[float, ...]
    powers: tuple[float, ...]
    capacity: float
    price: float


@dataclass(frozen=True)
class ValveSetting:
    section: int
    losses: tuple[float, ...]


@dataclass(frozen=True)
class SourceDesign:
    """`heads` include the `rise` of a reservoir above its given level."""

    id: int
    rise: float
    heads: tuple[float, ...]
    supplies: tuple[float, ...]


@dataclass(frozen=True)
class Constraint:
    """A row of Table 5b or 8b. `dual` is the cost of one more unit of loss along the path.

    `loss` is net of pump heads and reservoir rises. `dummy_head` is the further loss that the row
    needs to hold: a dummy valve in an equation, a missed limit in a pressure constraint.

    A row for a pump's outlet or a valve's inlet holds a pipe within its pressure class, and out of
    suction. Its `end` is the node where the device stands, and the last of its `sections` is the
    device's own.
    """

    kind: Literal["pressure", "source", "loop", "pump_outlet", "valve_inlet"]
    loading: int
    start: int
    end: int
    sections: tuple[int, ...]
    loss: float
    min_pressure: float | None
    pressure: float | None
    dual: float
    dummy_head: float

    @property
    def is_equation(self) -> bool:
        """Whether it balances a loop or a path between sources, rather than limits a pressure."""
        return self.kind in ("source", "loop")


@dataclass(frozen=True)
class Iteration:
    """A design that the search met; `cost` leaves out the `penalty` on its `dummy_head`.

    `flows` is by loading and section. The other tuples follow the result's `loops`: `changes` lead
    from the initial flows to these, and the rest are the columns of Table 4, empty for slp.
    """

    cost: float
    penalty: float
    dummy_head: float
    flows: tuple[tuple[float, ...], ...]
    changes: tuple[float, ...]
    slopes: tuple[float, ...] = ()
    duals: tuple[float, ...] = ()
    gradient: tuple[float, ...] = ()
    step: tuple[float, ...] = ()
    step_made: tuple[bool, ...] = ()


@dataclass(frozen=True)
class SurfaceGrid:
    """The least cost at even steps of the flows round one or two `loops`, counted from 1.

    `costs[i][j]` is at `changes[0][i]` and `changes[1][j]`; it is infinite if there is no design.
    """

    loops: tuple[int, ...]
    changes: tuple[tuple[float, ...], ...]
    costs: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class LpgResult:
    """The best design that a search met, in the problem's units and the prices' currency.

    Attributes
    ----------
    problem, method, corrected, as_published
        As they were given to `lpg`.
    total_cost : float
        The sum of the next four.
    pipe_cost, storage_cost, pump_cost, operating_cost : float
        New pipes, raised reservoirs, pumps' capital, and the present value of running them.
    links : tuple of LinkDesign
        Each section's segments, flows, head losses and cost (Table 5a).
    pumps, valves, sources : tuple
        Each one's heads, powers, losses or supplies, by loading.
    constraints : tuple of Constraint
        Each path's loss, pressure and dual (Table 5b).
    loops : tuple of PipeString
        The strings of pipes along which flows were changed.
    iterations : tuple of Iteration
        The designs met (Table 4); for slp, those of its best start.
    best_iteration : int
        The one that is reported, counted from 1.
    starts : int
        The starts that were made.
    networks, audits : tuple
        By loading, the design as a network, and its heads solved afresh with EPANET's constants
        and set against their limits. A loading that keeps a dummy valve fails its audit, and a
        class that does not bear the pressure at rest fails them all.
    loading : int
        The loading with the least margin, counted from 1; `network` is its.
    advice : str
        What may have kept the design from being feasible; `failure` ends with it.
    warnings : tuple of str
        What an engineer should look at, and where a defect of the published method acted.
    surface : SurfaceGrid or None
        The cost surface, if the command was asked for it.
    """

    problem: LpgProblem
    method: Method
    corrected: bool
    as_published: bool
    total_cost: float
    pipe_cost: float
    storage_cost: float
    pump_cost: float
    operating_cost: float
    links: tuple[LinkDesign, ...]
    pumps: tuple[PumpDesign, ...]
    valves: tuple[ValveSetting, ...]
    sources: tuple[SourceDesign, ...]
    constraints: tuple[Constraint, ...]
    loops: tuple[PipeString, ...]
    iterations: tuple[Iteration, ...]
    best_iteration: int
    starts: int
    networks: tuple[Network, ...]
    audits: tuple[Audit, ...]
    loading: int
    advice: str
    warnings: tuple[str, ...]
    surface: SurfaceGrid | None = None

    @property
    def feasible(self) -> bool:
        """The verdict of `audit`."""
        return self.audit.feasible

    @property
    def failure(self) -> str | None:
        """Why the design cannot be built as it stands; None if it can."""
        return self.audit.failure(self.advice)

    @property
    def network(self) -> Network:
        """The design in the loading with the least margin."""
        return self.networks[self.loading - 1]

    @property
    def audit(self) -> Audit:
        """The one verdict: the faults of all the loadings, with the margins of that one."""
        faults = dict.fromkeys(fault for each in self.audits for fault in each.faults)
        return replace(self.audits[self.loading - 1], faults=tuple(faults))
