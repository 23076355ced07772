"""The words and figures that the listing, the page and the picture all give."""

from collections.abc import Iterator

from cardio.wording import counted
from legacy_ports.results import Design, Figure

FAULTS_SHOWN = 20


def audit_word(design: Design) -> str:
    """The verdict, to be followed by its scope."""
    if not design.audit.feasible:
        return "NOT FEASIBLE"
    if design.audit.min_margin is None:
        return "no node has a head limit, but the flows balance"
    has_warnings = bool(design.verdict.standing_warnings)
    return "within the limits, but with warnings," if has_warnings else "feasible"


def first_faults(design: Design, shown: int = FAULTS_SHOWN) -> list[str]:
    faults = design.audit.faults
    more = len(faults) - shown
    return [*faults[:shown], *[f"and {counted(more, 'more fault')}"] * (more > 0)]


def all_figures(design: Design) -> list[Figure]:
    return [
        *[Figure("Total cost", design.total_cost, design.cost_basis * design.is_audit)]
        * design.is_priced,
        *design.figures,
        *_in_hand(design),
        *_energy(design),
        *_bound(design),
    ]


def _in_hand(design: Design) -> Iterator[Figure]:
    if headroom := design.headroom:
        fault = headroom.limited_by
        then = (
            f"; then, {fault.limit} at"
            if fault and fault.id
            else f"; then, {fault.limit}"
            if fault
            else " or more"
        )
        yield Figure(
            "Headroom", 100 * headroom.growth, f"% more demand{then}", 0, fault.id if fault else ""
        )
    elif design.is_audit and design.deficiencies:
        yield Figure("Headroom", None, "none, for a limit fails already")
    if age := design.water_age:
        oldest = f"{age.greatest:,.1f}" + " or more" * (not age.is_settled)
        note = f"hours on average; the oldest is {oldest}, at"
        yield Figure("Water age", age.mean, note, 1, age.node)


def _energy(design: Design) -> Iterator[Figure]:
    if (energy := design.energy) is None:
        return
    basis = "" if design.operation else ", were the first case to last all day"
    then = "before sizing" + ", at today's demand" * energy.has_growth
    before = "" if energy.before is None else f"; {energy.before:,.1f} {then}"
    yield Figure("Pumping energy", energy.after, f"kWh a day{basis}{before}", digits=1)
    if energy.worth_after is not None:
        before = "" if energy.worth_before is None else f"; {energy.worth_before:,.2f} {then}"
        yield Figure(
            "Annual cost" if energy.is_annual else "Present worth",
            energy.worth_after,
            f"of {energy.terms}{before}",
        )
        yield Figure("Whole-life cost", design.whole_life_cost, "a year" * energy.is_annual)


def _bound(design: Design) -> Iterator[Figure]:
    if (bound := design.bound) is None:
        return
    if bound.lower_bound is None:
        yield Figure("No lower bound", None, verbatim=bound.method)
    else:
        gap = "proven optimal" if design.proven_optimal else f"gap {bound.gap:.2%}"
        yield Figure("Lower bound", bound.lower_bound, gap)
