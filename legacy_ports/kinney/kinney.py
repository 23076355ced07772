"""The whole procedure in memory: LAKMLP, the LP, LPFTN and LEOANS."""

from dataclasses import replace

from cardio.kinney import Prices, System
from legacy_ports.kinney.design import (
    Designer,
    Job,
    KinneyResult,
    one_pass,
    sound_design,
    with_default_if_better,
)
from legacy_ports.kinney.leoans import EntryLoss
from legacy_ports.kinney.sacq import DEFAULT_DUTY, FlowRule, check_total_flow
from legacy_ports.lp import Solver

MAX_PASSES = 20
SETTLED = 0.005  # dollars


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

    The design is the original's if that passes the audit. Otherwise, unless `as_published`, it is
    made again with the defects of the original mended, and a warning says why.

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
        that LAKMLP fixed beforehand. Those two are not optimised. See its `audit`: if no mended
        design exists, it is the original's, which fails.

    Raises
    ------
    InputError
        If a size that the LP is offered has no price, or the system's total flow differs from the
        flow rule's by more than 2%.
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
    notes = check_total_flow(system, flow_rule, refuse=not as_published)
    job = Job(prices, flow_rule, corrected, solver, entry_loss)
    design_once = one_pass if as_published else sound_design

    def run(system: System, job: Job) -> KinneyResult:
        return _settled(design_once, system, job) if settle else design_once(system, job)

    design = run(system, job) if as_published else with_default_if_better(run, system, job)
    return replace(design, warnings=(*notes, *design.warnings, *_of_one_size(design)))


def _settled(design_once: Designer, system: System, job: Job) -> KinneyResult:
    """Each pass's OUTFIL is the next one's system."""
    design = design_once(system, job)
    while design.report.next_system:
        earlier = design.pass_costs
        design = design_once(design.report.next_system, job)
        cost = design.total_cost
        design = replace(design, pass_costs=(*earlier, cost))
        if abs(cost - earlier[-1]) < SETTLED:
            break
        if len(design.pass_costs) == MAX_PASSES or any(abs(cost - c) < SETTLED for c in earlier):
            warning = (
                f"the cost does not settle: passes {len(earlier)} and {len(earlier) + 1} give "
                f"{earlier[-1]:.2f} and {cost:.2f}; the last is reported"
            )
            return replace(design, warnings=(*design.warnings, warning))
    return design


def _of_one_size(design: KinneyResult) -> tuple[str, ...]:
    """The listing shows the design with one size a reach too, under the final design's verdict."""
    if design.audit.feasible and (faults := design.sizing.audit.faults):
        return (f"the design with one size a reach is only a start: {'; '.join(faults)}",)
    return ()
