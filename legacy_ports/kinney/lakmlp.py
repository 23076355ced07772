"""Program LAKMLP: one size a reach by Mandry's method, and the LP that is to improve on it."""

from dataclasses import replace

from cardio.kinney import Prices, System
from legacy_ports.kinney.design import Job, sound_design, with_default_if_better
from legacy_ports.kinney.sacq import DEFAULT_DUTY, FlowRule, check_total_flow
from legacy_ports.kinney.sizing import LakmlpResult, size_system


def lakmlp(
    system: System,
    prices: Prices,
    *,
    flow_rule: FlowRule = DEFAULT_DUTY,
    corrected: bool = False,
    as_published: bool = False,
) -> LakmlpResult:
    """Size a system with one size a reach, and set up its LP (Kinney 1975, pages 41 to 75).

    Unless `as_published`, the LP is solved on trial. If its design or the one with one size a reach
    would fail the audit, the system is sized again with the defects of the original mended.

    Parameters
    ----------
    system : System
        Stations and elevations in feet, with the acres of each delivery.
    prices : Prices
        Dollars a foot, by size and head class.
    flow_rule : float or callable
        A duty in ft³/s an acre, or a function from acres to ft³/s (subroutine SACQ).
    corrected : bool
        Offer the LP every size that has a price, not five a reach, and leave its slopes unrounded.
        The default's design is taken if that is the better.
    as_published : bool
        Keep the defects of the original even where they spoil the design, and size a system
        whose total flow contradicts the flow rule. The audit is the same.

    Returns
    -------
    LakmlpResult

    Raises
    ------
    InputError
        If a size that the LP is offered has no price, or the system's total flow differs from the
        flow rule's by more than 2%.
    NoSolution
        If no pipes can give a station its head, or the ground rises above the class elevation.

    Examples
    --------
    >>> from cardio.kinney import read_prices, read_system
    >>> system = read_system("fixtures/kinney/pump.dat")
    >>> prices = read_prices("fixtures/kinney/prices.dat")
    >>> sizing = lakmlp(system, prices)
    >>> sizing.plan.tank_level, sizing.problem.shape
    (231.0, (30, 60))
    """
    notes = check_total_flow(system, flow_rule, refuse=not as_published)
    if as_published:
        sizing = size_system(system, prices, flow_rule, corrected=corrected, mends=None)
        return replace(sizing, warnings=notes + sizing.warnings)
    job = Job(prices, flow_rule, corrected, judges_one_size=True)
    return with_default_if_better(sound_design, system, job).sizing
