"""The whole procedure in memory: LAKMLP, the LP, LPFTN and LEOANS."""

from dataclasses import dataclass, replace

from cardio.kinney import Lengths, Prices, System
from cardio.network import Network
from legacy_ports.hydraulics import Audit
from legacy_ports.kinney.lakmlp import LakmlpResult, lakmlp
from legacy_ports.kinney.leoans import EntryLoss, LeoansResult, leoans
from legacy_ports.kinney.lpftn import as_answer, lpftn
from legacy_ports.kinney.model import overlooked_size
from legacy_ports.kinney.profile import Profile
from legacy_ports.kinney.sacq import DEFAULT_DUTY, FlowRule
from legacy_ports.lp import Solver, solve

MAX_PASSES = 20
SETTLED = 0.005  # dollars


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
        Defects of the original that acted, and heads that fall short.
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
        """Its hydraulics, solved afresh."""
        return self.report.audit


def kinney(
    system: System,
    prices: Prices,
    *,
    flow_rule: FlowRule = DEFAULT_DUTY,
    corrected: bool = False,
    as_published: bool = False,
    solver: Solver = "highs",
    entry_loss: EntryLoss = "flat",
    settle: bool = False,
) -> KinneyResult:
    """Design a branching irrigation system: LAKMLP, the LP, LPFTN and LEOANS (Kinney 1975).

    Parameters
    ----------
    system, prices, flow_rule, corrected, as_published
        As for `lakmlp`.
    solver : {"highs", "simplx"}
        What solves the LP, in place of APEX.
    entry_loss : {"flat", "computed"}
        As for `leoans`.
    settle : bool
        Make each pass's OUTFIL the next one's system, until the cost no longer changes.

    Returns
    -------
    KinneyResult
        The cheapest pipes among the LP's choices, for the head at the source and the head classes
        that LAKMLP fixed beforehand. Those two are not optimised.

    Raises
    ------
    InputError
        If a size that the LP is offered has no price.
    NoSolution
        If no pipes can give a station its head.

    Examples
    --------
    >>> from cardio.kinney import read_prices, read_system
    >>> system = read_system("fixtures/kinney/gravity.dat")
    >>> prices = read_prices("fixtures/kinney/prices.dat")
    >>> round(kinney(system, prices).total_cost, 2)
    59317.86
    """

    def one_pass(system: System, costs: tuple[float, ...]) -> KinneyResult:
        sizing = lakmlp(
            system, prices, flow_rule=flow_rule, corrected=corrected, as_published=as_published
        )
        solution = solve(sizing.problem, solver=solver)
        lengths = lpftn(as_answer(sizing.problem, solution))
        report = leoans(sizing.plan, lengths, system=system, entry_loss=entry_loss)
        warnings = sizing.warnings + report.warnings
        if not corrected and (better := overlooked_size(sizing.model, prices, solution.duals)):
            warnings += (
                f"{better[1]:g}-inch pipe is not among the five choices for the reach to "
                f"{sizing.model.tree.place(better[0])}, and may lower the cost "
                "(--corrected offers every size)",
            )
        return KinneyResult(sizing, lengths, report, (*costs, report.total_cost), warnings)

    design = one_pass(system, ())
    while settle and design.report.next_system:
        design = one_pass(design.report.next_system, design.pass_costs)
        *earlier, cost = design.pass_costs
        if abs(cost - earlier[-1]) < SETTLED:
            break
        if len(design.pass_costs) == MAX_PASSES or any(abs(cost - c) < SETTLED for c in earlier):
            warning = (
                f"the cost does not settle: passes {len(earlier)} and {len(earlier) + 1} give "
                f"{earlier[-1]:.2f} and {cost:.2f}; the last is reported"
            )
            return replace(design, warnings=(*design.warnings, warning))
    return design
