"""The `DesignResult` of a plan: the last network, with the works of every stage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cardio.wording import counted
from legacy_ports.design.diagnosis import CUT_SHORT, hydraulic_cautions, unit_doubts
from legacy_ports.design.result import DesignResult, PlainPlan, StageResult
from legacy_ports.design.stages import exhibits
from legacy_ports.design.stages.monitor import Monitor
from legacy_ports.design.stages.plan import Plan, Priced
from legacy_ports.design.stages.programme import Programme
from legacy_ports.design.summary import ENDINGS, repeatability, reservations
from legacy_ports.results import Control, Design, Figure, LinkResult, SizedPipe, Work
from legacy_ports.results.design import extended
from legacy_ports.sizing.findings.inputs import input_tables
from legacy_ports.sizing.findings.summary import design_of

METHOD = "Works in stages, at the least present worth found"
EACH_STAGE = "each stage's file: in normal service at its first demand, in every case at its last"


def staged_result(monitor: Monitor, best: Priced) -> DesignResult:
    """The plan that the search found, beside the plain ones."""
    searches = monitor.passes.searches
    ending = searches.stopped or monitor.ending
    plain = (
        _plain("everything now", monitor.everything_now),
        _plain("each stage by itself", monitor.each_by_itself),
    )
    result = plan_result(monitor.passes.programme, best.plan, METHOD, plain)
    how = "every plan that might cost less was tried" if monitor.is_proven else ENDINGS[ending]
    rounds = f"{counted(monitor.rounds, 'round')}, " * bool(monitor.rounds or not monitor.is_proven)
    search = {
        "seed": searches.seed,
        "starts": len(searches.costs),
        "rounds": monitor.rounds,
        "ending": ending,
        "evaluations": searches.evaluations,
        "exhaustive": monitor.is_proven,
    }
    return replace(
        result,
        warnings=(*result.warnings, *_cut_short(monitor)),
        figures=[*result.figures, Figure("Search", None, f"{rounds}{how}; seed {searches.seed}")],
        data={**result.data, "search": search},
        repeatability=repeatability(len(searches.costs), ending, searches.seed),
        seed=searches.seed,
        ending=ending,
        evaluations=searches.evaluations,
        is_least=monitor.is_proven,
    )


def plan_result(
    programme: Programme, plan: Plan, method: str, plain: tuple[PlainPlan, ...] = ()
) -> DesignResult:
    """Each stage is audited afresh. The plan is returned even if one fails."""
    stages = tuple(_stage(programme, plan[: number + 1]) for number in range(programme.count))
    designs, last = [stage.design for stage in stages], stages[-1].design
    works = tuple(work for stage in stages for work in stage.works)
    standing = _dated(stages, [each.verdict.standing_warnings for each in designs])
    faults = [
        f"{fault}, with the works of year {s.year:g}" for s in stages for fault in s.audit.faults
    ]
    likewise = ", and likewise in every earlier stage" * bool(programme.last and not faults)
    verdict = replace(
        last.verdict,
        scope=last.verdict.scope + likewise,
        checked=(EACH_STAGE, *last.verdict.checked),
        standing_warnings=tuple(standing),
    )
    result = extended(
        last,
        DesignResult,
        method=method,
        total_cost=sum(stage.total_cost for stage in stages),
        cost_basis=f"{last.cost_basis}, not discounted",
        works=works,
        all_links=_links(programme, last, works),
        sized=tuple(_pipes(stages)),
        controls=tuple(_controls(designs)),
        existing=designs[0].existing,
        energy=last.energy
        and replace(last.energy, worth_before=None, worth_after=None, terms=None),
        audit=replace(last.audit, faults=tuple(faults)),
        verdict=verdict,
        warnings=tuple(_dated(stages, [each.warnings for each in designs])),
        inputs=input_tables(programme.asked, last.units),
        bill_notes=list({note: None for each in designs for note in each.bill_notes}),
        present_cost=None,
        present_estimated=False,
        present_feasible=not any(each.as_is.shortfall for each in programme.presents),
        costs=(),
        seed=0,
        ending="starts",
        evaluations=0,
        requirements=programme.asked,
        stages=stages,
        present_worth=sum(stage.present_worth for stage in stages),
        plain_plans=plain,
    )
    return replace(
        result,
        figures=list(exhibits.figures(result, programme.interest)),
        chapters=[exhibits.chapter(result, programme.interest)],
        data=exhibits.data(result, programme.interest),
    )


def _stage(programme: Programme, plan: Plan) -> StageResult:
    """The last of these."""
    number = len(plan) - 1
    stage, present = programme.stages[number], programme.presents[number]
    found = programme.audited(plan)
    assert found is not None
    layout, audited = found
    design = design_of(layout, audited, f"Works of year {stage.year:g}", before=present.run)
    assert audited.run is not None
    problem = present.as_is.problem
    warnings = (
        *design.warnings,
        *reservations(problem, design.verdict),
        *unit_doubts(problem),
        *hydraulic_cautions(present, audited, audited.run),
    )
    works = tuple(replace(work, year=stage.year) for work in design.works)
    whole = problem.objective.of(design.total_cost, audited.run)
    return StageResult(
        year=stage.year,
        until=programme.ends[number],
        growth=stage.growth,
        budget=stage.budget,
        total_cost=design.total_cost,
        energy_worth=whole - design.total_cost if problem.objective.energy_worth else None,
        present_worth=programme.discounts[number] * whole,
        design=replace(design, works=works, warnings=warnings),
    )


def _dated(stages: Sequence[StageResult], said: Sequence[Sequence[str]]) -> Iterator[str]:
    """What not every stage says is said with its year."""
    common = [words for words in said[0] if all(words in others for others in said)]
    yield from common
    for stage, own in zip(stages, said, strict=True):
        yield from (f"from year {stage.year:g}, {words}" for words in own if words not in common)


def _cut_short(monitor: Monitor) -> list[str]:
    if reason := CUT_SHORT.get(monitor.passes.searches.stopped or ""):
        return [f"{reason}: this is the best plan so far"]
    if monitor.ending == "time" and not (monitor.rounds or monitor.is_proven):
        return ["the time allowed little but the plain plans: more may well give a cheaper one"]
    return []


def _plain(name: str, found: Priced | None) -> PlainPlan:
    if found is None:
        return PlainPlan(name, None, (), keeps_budgets=False)
    return PlainPlan(name, found.rank.worth, found.costs, not any(found.rank.overspent))


def _links(programme: Programme, last: Design, works: Sequence[Work]) -> list[LinkResult]:
    """Set against the network of today, and not that of the stage before."""
    laid = {work.link: work.action for work in works if work.kind == "pipe"}
    problem = programme.site(programme.last, ())
    diameters = problem.system.diameter.copy()
    diameters[problem.sized] = problem.present
    today = dict(zip(problem.system.link_ids, diameters.tolist(), strict=True))
    links = []
    for link in last.all_links:
        if link.id in laid:
            was = today.get(link.id, 0.0)
            was_there = was >= problem.options.placeholder
            link = replace(link, action=laid[link.id], present_diameter=was if was_there else None)
        links.append(link)
    return links


def _controls(designs: Sequence[Design]) -> Iterator[Control]:
    """Each link's latest."""
    latest = {control.link: design for design in designs for control in design.controls}
    for link, design in latest.items():
        yield from (control for control in design.controls if control.link == link)


def _pipes(stages: Sequence[StageResult]) -> Iterator[SizedPipe]:
    """Each route once, with the cost of all its works, its first action and its first twin."""
    twins = {pipe.twin for stage in stages for pipe in stage.design.sized}
    routes: dict[str, list[SizedPipe]] = {}
    for pipe in (pipe for stage in stages for pipe in stage.design.sized if pipe.id not in twins):
        routes.setdefault(pipe.id, []).append(pipe)
    for history in routes.values():
        worked = [pipe for pipe in history if pipe.action not in ("keep", "omit")] or history
        own = [pipe for pipe in worked if pipe.action != "twin"] or worked
        yield replace(
            history[0],
            segments=own[0].segments,
            cost=sum(pipe.cost for pipe in history),
            action=worked[0].action,
            twin=next((pipe.twin for pipe in history if pipe.twin), None),
        )
