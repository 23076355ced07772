"""The `DesignResult` of a plan: the last network, with the works of every stage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cardio.wording import counted
from legacy_ports.design.diagnosis import CUT_SHORT, hydraulic_cautions, unit_doubts
from legacy_ports.design.result import DesignResult, PlainPlan, StageResult
from legacy_ports.design.stages import exhibits
from legacy_ports.design.stages.monitor import Monitor
from legacy_ports.design.stages.plan import Priced
from legacy_ports.design.stages.programme import Programme
from legacy_ports.design.summary import ENDINGS, repeatability, reservations
from legacy_ports.results import Design, Figure, LinkResult, SizedPipe, Work
from legacy_ports.results.design import extended
from legacy_ports.sizing.findings.inputs import input_tables
from legacy_ports.sizing.findings.summary import design_of

METHOD = "Works in stages, at the least present worth found"


def staged_result(monitor: Monitor, best: Priced) -> DesignResult:
    programme, searches = monitor.passes.programme, monitor.passes.searches
    stages = tuple(_stage(programme, best, number) for number in range(programme.count))
    last = stages[-1].design
    works = tuple(work for stage in stages for work in stage.works)
    ending = searches.stopped or monitor.ending
    how = "every plan that might cost less was tried" if monitor.is_proven else ENDINGS[ending]
    plain = {
        "everything now": monitor.everything_now,
        "each stage by itself": monitor.each_by_itself,
    }
    result = extended(
        last,
        DesignResult,
        method=METHOD,
        total_cost=sum(best.costs),
        cost_basis=f"{last.cost_basis}, not discounted",
        works=works,
        all_links=_links(programme, last, works),
        sized=tuple(_pipes(stages)),
        existing=programme.asked.existing,
        energy=last.energy
        and replace(last.energy, worth_before=None, worth_after=None, terms=None),
        verdict=replace(
            last.verdict,
            scope=f"{last.verdict.scope}, and likewise in every earlier stage"
            if programme.last
            else last.verdict.scope,
            checked=(
                "each stage's own file, at its first demand and its last",
                *last.verdict.checked,
            ),
            standing_warnings=tuple(
                _dated(stages, [s.design.verdict.standing_warnings for s in stages])
            ),
        ),
        warnings=(*_dated(stages, [s.design.warnings for s in stages]), *_cut_short(monitor)),
        inputs=input_tables(programme.asked, last.units),
        bill_notes=list({note: None for stage in stages for note in stage.design.bill_notes}),
        repeatability=repeatability(len(searches.costs), ending, searches.seed),
        present_cost=None,
        present_estimated=False,
        present_feasible=not any(each.as_is.shortfall for each in programme.presents),
        costs=(),
        seed=searches.seed,
        ending=ending,
        evaluations=searches.evaluations,
        requirements=programme.asked,
        stages=stages,
        present_worth=best.rank.worth,
        plain_plans=tuple(_plain(name, found) for name, found in plain.items()),
        is_least=monitor.is_proven,
    )
    search = Figure(
        "Search", None, f"{counted(monitor.rounds, 'round')}, {how}; seed {searches.seed}"
    )
    return replace(
        result,
        figures=[*exhibits.figures(result, programme.interest), search],
        chapters=[exhibits.chapter(result, programme.interest, programme.ends[-1])],
        data=exhibits.data(result, programme.interest, monitor.rounds),
    )


def _stage(programme: Programme, best: Priced, number: int) -> StageResult:
    stage, present, plan = programme.stages[number], programme.presents[number], best.plan
    found, outlay = programme.audited(plan[: number + 1]), programme.outlay(plan[: number + 1])
    assert found is not None
    assert outlay is not None
    layout, audited = found
    assert audited.run is not None
    design = design_of(layout, audited, f"Works of year {stage.year:g}", before=present.run)
    problem = present.as_is.problem
    warnings = (
        *design.warnings,
        *reservations(problem, design.verdict),
        *unit_doubts(problem),
        *hydraulic_cautions(present, audited, audited.run),
    )
    works = tuple(replace(work, year=stage.year) for work in design.works)
    return StageResult(
        year=stage.year,
        until=programme.ends[number],
        growth=stage.growth,
        budget=stage.budget,
        total_cost=outlay.capital,
        energy_worth=None
        if programme.asked.energy_price is None
        else outlay.whole - outlay.capital,
        present_worth=programme.discounts[number] * outlay.whole,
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
