"""A design from end to end: by the rules of 1975 where they give a sound one, or else mended."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from cardio.errors import InputError
from cardio.kinney import Lengths, Prices, System
from cardio.network import Network
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics import Audit
from legacy_ports.kinney.leoans import EntryLoss, LeoansResult, leoans
from legacy_ports.kinney.lpftn import as_answer, lpftn
from legacy_ports.kinney.mending import Mends, allowing_for_entries, tightened
from legacy_ports.kinney.model import overlooked_size
from legacy_ports.kinney.profile import CONTROL_MARGIN, Profile
from legacy_ports.kinney.sacq import FlowRule
from legacy_ports.kinney.sizing import LakmlpResult, size_system
from legacy_ports.lp import Solver, solve

HALF_CENT = 0.005  # dollars


@dataclass(frozen=True, eq=False)
class KinneyResult:
    """What each of Kinney's programs gave in the last pass.

    Attributes
    ----------
    sizing : LakmlpResult
        The design with one size a reach, ANS and LP1.
    lengths : Lengths
        FTANS: the LP's feet of each size.
    report : LeoansResult
        The final design.
    pass_costs : tuple of float
        The total of each pass, in dollars; one, unless the run was to settle.
    warnings : tuple of str
        Defects of the original that acted, or were mended.
    """

    sizing: LakmlpResult
    lengths: Lengths
    report: LeoansResult
    pass_costs: tuple[float, ...]
    warnings: tuple[str, ...]

    @property
    def total_cost(self) -> float:
        """Of the pipe, in dollars."""
        return self.report.total_cost

    @property
    def tank_level(self) -> float | None:
        """None for a gravity system."""
        return self.report.tank_level

    @property
    def laterals(self) -> tuple[Profile, ...]:
        """The final profiles, in the order of the report."""
        return self.report.laterals

    @property
    def network(self) -> Network:
        """The design as built."""
        return self.report.network

    @property
    def audit(self) -> Audit:
        """Its heads, solved afresh, and its head classes."""
        return self.report.audit


@dataclass(frozen=True)
class Job:
    """All but the system. With `judges_one_size`, the DP design must be sound as well."""

    prices: Prices
    flow_rule: FlowRule
    corrected: bool
    solver: Solver = "highs"
    entry_loss: EntryLoss = "flat"
    judges_one_size: bool = False


Designer = Callable[[System, Job], KinneyResult]


def one_pass(system: System, job: Job, mends: Mends | None = None) -> KinneyResult:
    """LAKMLP, the LP, LPFTN and LEOANS; with no `mends`, as published."""
    sizing = size_system(system, job.prices, job.flow_rule, corrected=job.corrected, mends=mends)
    solution = solve(sizing.problem, solver=job.solver)
    lengths = lpftn(as_answer(sizing.problem, solution))
    report = leoans(sizing.plan, lengths, system=system, entry_loss=job.entry_loss)
    warnings = sizing.warnings + report.warnings
    has_five_choices = not job.corrected and mends is None
    if has_five_choices and (better := overlooked_size(sizing.model, job.prices, solution.duals)):
        warnings += (
            f"{better[1]:g}-inch pipe is not among the five choices for the reach to "
            f"{sizing.model.tree.place(better[0])}, and may lower the cost "
            "(--corrected offers every size)",
        )
    return KinneyResult(sizing, lengths, report, (report.total_cost,), warnings)


def sound_design(system: System, job: Job) -> KinneyResult:
    """The original's design if no defect spoils it; else the mended one, if there is one."""
    try:
        original = one_pass(system, job)
    except NoSolution as error:
        return _noting(
            _mended(system, job), f"the design is mended; by the original's rules, {error}"
        )
    if not (flaws := "; ".join(_flaws(original, job))):
        return original
    try:
        mended = _mended(system, job)
    except (NoSolution, InputError) as error:
        return _noting(original, f"the design is the original's, and cannot be mended: {error}")
    return _noting(mended, f"the design is mended; in the original's (--as-published), {flaws}")


def with_default_if_better(design: Designer, system: System, job: Job) -> KinneyResult:
    """A corrected design gives way to a feasible default that is cheaper, or the only sound one.

    Rounded slopes can use up the audit's tolerance, and only one of the two may need mending.
    """
    found = design(system, job)
    if not job.corrected:
        return found
    try:
        default = design(system, replace(job, corrected=False))
    except (NoSolution, InputError):
        return found
    if default.audit.feasible and not found.audit.feasible:
        return _noting(default, "the default's design is given, as the corrected one fails")
    if default.audit.feasible and default.total_cost < found.total_cost - HALF_CENT:
        saving = found.total_cost - default.total_cost
        return _noting(default, f"the default's design is given, as it costs ${saving:.2f} less")
    return found


def _flaws(design: KinneyResult, job: Job) -> Iterator[str]:
    """What the audit finds, and a pump that lifts more than is economic."""
    faults, lift = design.audit.faults, design.laterals[0].points[0].grade_line
    if job.judges_one_size:
        faults = faults or design.sizing.audit.faults
        lift = max(lift, design.sizing.laterals[0].points[0].grade_line)
    yield from faults
    economic = design.sizing.plan.source_head
    if lift > economic + CONTROL_MARGIN:
        yield f"the pump lifts to {lift:.2f} where {economic:.2f} is economic"


def _mended(system: System, job: Job) -> KinneyResult:
    """Design until the audit passes, each time allowing for what it found."""
    mends = Mends()
    while True:
        design = one_pass(system, job, mends)
        if design.audit.feasible:
            return design
        tighter = tightened(mends, design.report, design.sizing.model.tree.friction)
        allowing = allowing_for_entries(system, design.report)
        if tighter == mends and allowing == system:
            raise NoSolution("; ".join(design.audit.faults))
        system, mends = allowing, tighter


def _noting(design: KinneyResult, warning: str) -> KinneyResult:
    sizing = replace(design.sizing, warnings=(*design.sizing.warnings, warning))
    return replace(design, sizing=sizing, warnings=(*design.warnings, warning))
