"""The `DesignResult`: the design, beside the present network, and how it was found."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from cardio.wording import counted
from legacy_ports.design.diagnosis import cautions
from legacy_ports.design.resilience import exhibits
from legacy_ports.design.resilience.front import Sought
from legacy_ports.design.resilience.index import indexes_of
from legacy_ports.design.result import DesignResult
from legacy_ports.design.search.multistart import Ending
from legacy_ports.results import CostBound, Figure, Verdict
from legacy_ports.results.design import extended
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.define import Present
from legacy_ports.sizing.findings.appraisal import appraised
from legacy_ports.sizing.findings.extremes import when
from legacy_ports.sizing.findings.summary import design_of
from legacy_ports.sizing.findings.works import present_cost
from legacy_ports.sizing.problem import SizingProblem

ENDINGS = {
    "starts": "as many as asked",
    "no work": "for no work is needed",
    "time": "until the time limit",
    "no progress": "until no more gain came",
    "interrupted": "until interrupted",
    "process lost": "until a process was lost",
}


def result_of(
    present: Present,
    sought: Sought,
    audited: Audited,
    bound: CostBound | None,
    seed: int,
) -> DesignResult:
    as_is = present.as_is
    problem, found, run = as_is.problem, sought.found, audited.run
    assert run is not None
    before = present.run
    method = "Works list" if problem.asked.existing else "Pipe sizes at the least cost found"
    if problem.choices:
        method = "Works list" if problem.asked.has_prices else "Controls at the least cost found"
    if sought.front:
        method = (
            f"{'Works list' if problem.asked.existing else 'Pipe sizes'} of point {sought.point}"
        )
    design = design_of(found.best.layout, audited, method, before=before)

    cost_today, is_estimated = present_cost(problem)
    notes = [*design.warnings, *reservations(problem, design.verdict)]
    is_dearer = cost_today is not None and cost_today < 0.999999 * design.total_cost
    seeks_more = sought.goal.needs_search or problem.objective.energy_worth
    if is_dearer and not (as_is.shortfall or seeks_more or problem.asked.existing):
        notes.append(
            "the present sizes meet the limits and may cost less, but not all are on offer"
        )
    indexes = indexes_of(problem, audited)
    indexes_today = indexes_of(problem, present.today) if present.today else None
    result = extended(
        design,
        DesignResult,
        warnings=(*notes, *cautions(present, found, audited, run), *sought.notes),
        bound=bound,
        appraise=None
        if found.ending == "interrupted"
        else partial(appraised, audited, present, found.best.layout),
        repeatability=repeatability(len(found.costs), found.ending, seed),
        present_cost=cost_today,
        present_estimated=is_estimated,
        present_feasible=not as_is.shortfall,
        costs=found.costs,
        seed=seed,
        ending=found.ending,
        evaluations=found.evaluations,
        resilience=indexes.resilience if indexes else None,
        todini=indexes.todini if indexes else None,
        resilience_when=when(problem, run, indexes.instant) if indexes else None,
        present_resilience=indexes_today.resilience if indexes_today else None,
        present_todini=indexes_today.todini if indexes_today else None,
        min_resilience=sought.goal.min_resilience,
        front=sought.front,
        point=sought.point,
        requirements=problem.asked,
    )
    search = Figure("Starts", None, f"{len(found.costs)}, {ENDINGS[found.ending]}; seed {seed}")
    return replace(
        result,
        figures=[*_against_today(result), *exhibits.figures(result), search],
        chapters=exhibits.chapters(result),
        data=_data(result) | exhibits.data(result),
    )


def _against_today(result: DesignResult) -> Iterator[Figure]:
    verdict = f"they {'meet' if result.present_feasible else 'do not meet'} the limits"
    verdict += " with the growth" * result.requirements.has_growth
    cost, saving = result.present_cost, result.saving
    if not any(link.present_diameter for link in result.all_links):
        return
    if result.existing:
        yield Figure("Present pipes" + " and plant" * result.requirements.has_plant, None, verdict)
    elif cost is None or saving is None:
        yield Figure("Present sizes", None, f"not all within the price list; {verdict}")
    else:
        basis = "at interpolated prices; " if result.present_estimated else ""
        yield Figure("Present sizes", cost, basis + verdict)
        share = f"{abs(saving) / cost:.1%}" if cost else ""
        yield Figure("Saving" if saving > -0.005 else "Extra cost", abs(saving), share)


def _data(result: DesignResult) -> dict[str, Any]:
    return {
        "present_cost": result.present_cost,
        "present_estimated": result.present_estimated,
        "present_feasible": result.present_feasible,
        "saving": result.saving,
        "search": {
            "seed": result.seed,
            "starts": len(result.costs),
            "ending": result.ending,
            "evaluations": result.evaluations,
        },
    }


def repeatability(count: int, ending: Ending, seed: int) -> str:
    if ending == "no work":
        return "No search was made, for the network holds as it is."
    starts = f"The search made {counted(count, 'start')} from seed {seed}"
    if ending == "starts":
        return (
            f"{starts}, as was asked. Unless a time limit was given too, the same command, inputs "
            "and versions give the same design."
        )
    return (
        f"{starts}, {ENDINGS[ending]}. Such a run does not repeat exactly: the same command "
        "may find another design, so keep the sized file. Only a run that is bounded by --starts "
        "alone repeats exactly."
    )


def reservations(problem: SizingProblem, said: Verdict) -> list[str]:
    """What of the verdict must also reach someone who reads only the warnings."""
    notes = []
    if problem.system.schedule.varies and not problem.has_span:
        notes.append(
            f"the network changes with time, but was checked {said.scope}: "
            "no other hour is checked, and the design may fail when it is run over time"
        )
    notes += [f"EPANET warns, as before sizing, that {each}" for each in said.standing_warnings]
    return notes
