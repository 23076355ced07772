"""One description of a design, whichever program made it. Numbers are in the network's units."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

from cardio.epanet.edit import Segment as Segment
from cardio.epanet.inpfile import InpFile
from cardio.network import Network
from legacy_ports.hydraulics import Audit
from legacy_ports.results.condition import Deficiency, Headroom, Hydrant, Outage, PumpDuty, WaterAge
from legacy_ports.results.exhibits import Chapter, Figure, Table
from legacy_ports.results.network import NetworkResults
from legacy_ports.results.operation import Control, Energy, LoadingResult, Operation, TankLevels

DETERMINISTIC = (
    "The method makes no random choice and has no time limit: the same command, inputs and "
    "versions give the same design."
)

WorkKind = Literal["pipe", "pump", "tank", "valve", "generator", "energy", "project"]
Kind = TypeVar("Kind", bound="Design")


@dataclass(frozen=True, slots=True, kw_only=True)
class Work:
    """A line of the works list: a length of one product, or else a lump sum.

    `pipe` is the ID of what is worked on, and `link` that of what is laid, in the sized file.
    `diameter` is nominal. A length without a price is paid for in a lump sum.
    """

    pipe: str = ""
    link: str = ""
    action: str = ""
    product: str
    material: str | None = None
    diameter: float = 0.0
    inner_diameter: float = 0.0
    max_pressure_head: float | None = None
    length: float = 0.0
    unit_cost: float | None = None  # with the pipe's price factor
    cost: float | None
    kind: WorkKind = "pipe"
    year: float | None = None  # in which it is built, in a plan of stages


@dataclass(frozen=True, slots=True)
class SizedPipe:
    """What became of one pipe.

    Attributes
    ----------
    id : str
    present_diameter : float
        In mm or inches; 0 if the pipe is not there.
    segments : tuple of Segment
        The pipe as it will be, in nominal sizes from its start node. Diameter 0 is not built.
    cost : float
        With that of any twin.
    action : {"new", "omit", "keep", "replace", "twin", "line"}
    twin : str or None
        The ID of the pipe laid beside it.
    start, end : str
        Its nodes.
    """

    id: str
    present_diameter: float
    segments: tuple[Segment, ...]
    cost: float
    action: str = "new"
    twin: str | None = None
    start: str = ""
    end: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict:
    """How far the audit's word goes, in phrases that a listing or a report can print."""

    scope: str
    basis: str  # who solved the network
    checked: tuple[str, ...]
    not_checked: tuple[str, ...]
    tightest_when: str | None = None
    standing_warnings: tuple[str, ...] = ()  # EPANET's, which the present network gives too
    week: Literal["holds"] | None = None  # if it does so in a run of a week or more
    reservation: str | None = None  # why a design that passes should not be built as it is
    lifelines: tuple[str, ...] = ()  # links whose closure cuts customers off


@dataclass(frozen=True, slots=True)
class CostBound:
    """No design costs less than `lower_bound`; without one, `method` says why there is none."""

    lower_bound: float | None
    gap: float | None  # as a share of the design's cost
    proven_optimal: bool
    method: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Design(NetworkResults):
    """A design, and how far it was checked. The costs of its `works` add up to `total_cost`.

    Attributes
    ----------
    method : str
        How it was made.
    total_cost : float
    cost_basis : str
        What that covers, and in what money.
    project, client, currency : str or None
        As the user named them.
    works : tuple of Work
    audit : Audit
        Whether it is `feasible`, its `faults`, and each junction's least margin over all cases.
    verdict : Verdict
        What was checked and what was not.
    network : Network
        At the instant of the least margin, each pump and valve as the head that it adds or takes.
    warnings : tuple of str
    file : InpFile or None
        The sized EPANET file; None for a deck.
    sized : tuple of SizedPipe
        What became of each pipe of that file that was open to change.
    existing : bool
        Whether the pipes in the ground were free.
    is_audit, is_priced : bool
        Whether the network was only examined; and, if so, whether its works were priced.
    deficiencies : tuple of Deficiency
        The audit's faults with their figures, worst first; none are given for a deck.
    standing_deficiencies : tuple of Deficiency
        Those that are excused because the network had them before the works.
    appraise : callable or None
        Gives the design with what takes more runs of EPANET: its `headroom`, `needs` and
        `present_deficiencies`. The report calls it, as `design.appraise(design)`.
    needs : dict of Work to str
        What fails without each work, or else with a smaller size.
    present_deficiencies : tuple of Deficiency
        Those of the network before the works, under the demands to be served.
    controls : tuple of Control
        Those that were chosen.
    standby_pumps : tuple of str
        The IDs, in `file`, of the pumps that run through a power failure.
    loadings : tuple of LoadingResult
    tanks : tuple of TankLevels
    pumps : tuple of PumpDuty
    headroom : Headroom or None
    water_age : WaterAge or None
    hydrants : tuple of Hydrant
    outages : tuple of Outage
        These four come from an audit, the last two if they were asked for.
    energy : Energy or None
        None without pumps.
    operation, present_operation : Operation or None
        None unless the network was run over time.
    bound : CostBound or None
        None unless one was sought.
    figures, chapters, inputs, hydrant_terms, bill_notes, repeatability
        What else the listing and the page show.
    data : dict
        What else the JSON holds.
    """

    method: str
    total_cost: float
    cost_basis: str = field(repr=False)
    works: tuple[Work, ...] = field(repr=False)
    audit: Audit = field(repr=False)
    verdict: Verdict = field(repr=False)
    network: Network = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    project: str | None = field(default=None, repr=False)
    client: str | None = field(default=None, repr=False)
    currency: str | None = field(default=None, repr=False)
    file: InpFile | None = field(default=None, repr=False)
    sized: tuple[SizedPipe, ...] = field(default=(), repr=False)
    existing: bool = field(default=False, repr=False)
    is_audit: bool = field(default=False, repr=False)
    is_priced: bool = field(default=True, repr=False)
    deficiencies: tuple[Deficiency, ...] = field(default=(), repr=False)
    standing_deficiencies: tuple[Deficiency, ...] = field(default=(), repr=False)
    appraise: Callable[["Design"], "Design"] | None = field(default=None, repr=False)
    needs: Mapping[Work, str] = field(default_factory=dict, repr=False)
    present_deficiencies: tuple[Deficiency, ...] = field(default=(), repr=False)
    controls: tuple[Control, ...] = field(default=(), repr=False)
    standby_pumps: tuple[str, ...] = field(default=(), repr=False)
    loadings: tuple[LoadingResult, ...] = field(default=(), repr=False)
    tanks: tuple[TankLevels, ...] = field(default=(), repr=False)
    pumps: tuple[PumpDuty, ...] = field(default=(), repr=False)
    headroom: Headroom | None = field(default=None, repr=False)
    water_age: WaterAge | None = field(default=None, repr=False)
    hydrants: tuple[Hydrant, ...] = field(default=(), repr=False)
    hydrant_terms: str = field(default="", repr=False)
    outages: tuple[Outage, ...] = field(default=(), repr=False)
    energy: Energy | None = field(default=None, repr=False)
    operation: Operation | None = field(default=None, repr=False)
    present_operation: Operation | None = field(default=None, repr=False)
    bound: CostBound | None = field(default=None, repr=False)
    figures: Sequence[Figure] = field(default=(), repr=False)
    chapters: Sequence[Chapter] = field(default=(), repr=False)
    inputs: Sequence[Table] = field(default=(), repr=False)
    bill_notes: Sequence[str] = field(default=(), repr=False)
    repeatability: str = field(default=DETERMINISTIC, repr=False)
    data: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Design.__repr__  # type: ignore[method-assign]  # or dataclass makes its own

    def __repr__(self) -> str:
        from legacy_ports.handover.notebook import in_brief

        return "\n  ".join(in_brief(self))

    def _repr_html_(self) -> str:
        from legacy_ports.handover.notebook import notebook_html

        return notebook_html(self)

    @property
    def pipe_works(self) -> tuple[Work, ...]:
        """The works that lay or line pipe."""
        return tuple(work for work in self.works if work.kind == "pipe")

    @property
    def years(self) -> list[float]:
        """Those in which something is built, if the works are staged."""
        return sorted({work.year for work in self.works if work.year is not None})

    @property
    def plant_works(self) -> tuple[Work, ...]:
        """The works on the pumps, tanks, valves and generators of an EPANET network."""
        return tuple(w for w in self.works if w.kind != "pipe" and w.action and self.file)

    @property
    def cost_by_kind(self) -> dict[str, float]:
        """The parts of `whole_life_cost`, or else of `total_cost`."""
        costs: dict[str, float] = {}
        for work in self.works:
            costs[work.kind] = costs.get(work.kind, 0.0) + (work.cost or 0.0)
        if self.energy and self.energy.worth_after is not None:
            costs["energy"] = self.energy.worth_after
        return costs

    @property
    def whole_life_cost(self) -> float | None:
        """The works and the present worth of energy, if that was priced beside them."""
        worth = self.energy.worth_after if self.energy else None
        return None if worth is None else self.total_cost + worth

    @property
    def proven_optimal(self) -> bool:
        """Whether it holds, and `bound` shows that no cheaper design does."""
        return self.audit.feasible and self.bound is not None and self.bound.proven_optimal

    @property
    def not_checked(self) -> tuple[str, ...]:
        """The verdict's gaps, and optimality unless that is proven."""
        unproven = (
            () if self.proven_optimal or self.is_audit else ("that no cheaper design exists",)
        )
        return (*self.verdict.not_checked, *unproven)


def extended(design: Design, kind: type[Kind], **more: Any) -> Kind:
    """The design as a program's own result, which has `more` fields or other values for some."""
    return kind(**{each.name: getattr(design, each.name) for each in fields(Design)} | more)
