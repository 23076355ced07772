"""What a design run returns. Everything is in the network's units."""

from dataclasses import dataclass, field

from cardio.epanet.inpfile import InpFile
from legacy_ports.design.search.multistart import Ending
from legacy_ports.hydraulics import Audit
from legacy_ports.results import Design, SizedPipe, Work
from legacy_ports.sizing.requirements import Requirements


@dataclass(frozen=True, slots=True)
class FrontPoint:
    """One design on the front of cost against resilience. It has passed the whole audit.

    Attributes
    ----------
    number : int
        From 1, the cheapest.
    total_cost : float
        Of the work on the sized pipes, without energy.
    resilience, todini : float
        Prasad and Park's network resilience, and Todini's index.
    diameters : dict of str to float
        By pipe ID, the nominal size in mm or inches; 0 if it is not built. Twins have their own ID.
    min_margin : float or None
        The least head in hand against the pressure limits given, over all the cases, in m or ft.
    whole_life_cost : float or None
        With the present worth of energy, if that was priced. The front is then ordered by it.
    is_knee : bool
        Whether it lies farthest above the straight line between the front's ends.
    pipes : tuple of SizedPipe
    file : InpFile
        The sized EPANET file.
    """

    number: int
    total_cost: float
    resilience: float
    todini: float
    diameters: dict[str, float]
    min_margin: float | None
    whole_life_cost: float | None
    is_knee: bool
    pipes: tuple[SizedPipe, ...]
    file: InpFile


@dataclass(frozen=True, slots=True, kw_only=True)
class StageResult:
    """One stage of a plan. Costs are at today's prices.

    Attributes
    ----------
    year, until : float
        When it is built, and when the next is.
    growth : float
    budget : float or None
    total_cost : float
        Of its own works.
    energy_worth : float or None
        Of its pumping, in its own year, if that was priced.
    present_worth : float
        Of both, in year 0.
    design : Design
        Its `works` and its `audit`, and the EPANET `file` with all that is built by then.
    """

    year: float
    until: float
    growth: float
    budget: float | None
    total_cost: float
    energy_worth: float | None
    present_worth: float
    design: Design

    @property
    def works(self) -> tuple[Work, ...]:
        return self.design.works

    @property
    def audit(self) -> Audit:
        return self.design.audit

    @property
    def file(self) -> InpFile:
        """At the stage's last demand."""
        assert self.design.file is not None
        return self.design.file


@dataclass(frozen=True, slots=True)
class PlainPlan:
    """A plan to compare with: "everything now", or "each stage by itself".

    Attributes
    ----------
    name : str
    present_worth : float or None
        None if no such plan was found that holds.
    costs : tuple of float
        Of each stage's works.
    keeps_budgets : bool
    """

    name: str
    present_worth: float | None
    costs: tuple[float, ...]
    keeps_budgets: bool


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DesignResult(Design):
    """A `Design` that EPANET has confirmed, as far as its `verdict` says, and how it was found.

    Attributes
    ----------
    file : InpFile
        The sized EPANET file.
    present_cost : float or None
        None if a present size lies outside the price list; 0 for pipes that exist.
    present_estimated : bool
        Whether a present size lies between two of the list.
    present_feasible : bool
        Whether the network as it is passes the same audit.
    costs : tuple of float or None
        The least cost, with any energy, after each start.
    seed : int
    ending : {"starts", "time", "no progress", "interrupted", "process lost", "no work"}
    evaluations : int
        How many trial designs EPANET solved.
    resilience, todini : float or None
        Prasad and Park's network resilience, and Todini's index. None if nobody draws water.
    resilience_when : str or None
        The instant at which they are taken: the greatest demand of the first case.
    present_resilience, present_todini : float or None
        The same for the network as it is, if it has real sizes.
    min_resilience : float or None
        The least network resilience that was asked for.
    front : tuple of FrontPoint
        From `tradeoff`: the best designs found, from the cheapest to the sturdiest.
    point : int or None
        The number on the front of the design that the other attributes describe.
    requirements : Requirements
        The catalogue, the limits and the rules, as they were given.
    stages : tuple of StageResult
        Of a plan. `works` and `total_cost` are then those of all, and the rest is of the last.
    present_worth : float or None
        Of that plan, with any energy.
    plain_plans : tuple of PlainPlan
    is_least : bool
        Whether every plan that might have a lower present worth was tried.
    """

    file: InpFile = field()
    present_cost: float | None
    present_estimated: bool
    present_feasible: bool
    costs: tuple[float | None, ...]
    seed: int
    ending: Ending
    evaluations: int
    requirements: Requirements
    resilience: float | None = None
    todini: float | None = None
    resilience_when: str | None = None
    present_resilience: float | None = None
    present_todini: float | None = None
    min_resilience: float | None = None
    front: tuple[FrontPoint, ...] = ()
    point: int | None = None
    stages: tuple[StageResult, ...] = ()
    present_worth: float | None = None
    plain_plans: tuple[PlainPlan, ...] = ()
    is_least: bool = False

    @property
    def pipes(self) -> tuple[SizedPipe, ...]:
        """What became of each pipe that was open to change."""
        return self.sized

    @property
    def saving(self) -> float | None:
        """Against `present_cost`."""
        return None if self.present_cost is None else self.present_cost - self.total_cost
