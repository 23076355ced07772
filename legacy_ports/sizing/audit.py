"""The last word on a design: EPANET runs the very file that the user will get, in every case."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cardio.epanet.inpfile import InpFile
from legacy_ports.sizing.cases import DesignCase
from legacy_ports.sizing.layout import Layout, sized_file, under
from legacy_ports.sizing.problem import SizingProblem, unsized_work
from legacy_ports.sizing.run import Hydraulics, PipeWork
from legacy_ports.sizing.runner import CaseRunner
from legacy_ports.sizing.system import PipeSystem, pipe_system


@dataclass(frozen=True, eq=False)
class Audited:
    """A sized file and how it ran; `run` is None if EPANET could not solve it.

    `problem` has its limits restated for the file. `links` names, for each sized pipe, the links
    that carry its stretches: its own, then those of a taper, or else its twin.
    """

    file: InpFile
    problem: SizingProblem
    system: PipeSystem
    run: Hydraulics | None
    links: tuple[tuple[str, ...], ...] = ()
    twins: Mapping[str, str] = field(default_factory=dict)  # by their parents' IDs

    @property
    def shortfall(self) -> float:
        return self.problem.shortfall(self.run)


def audit_layout(problem: SizingProblem, layout: Layout) -> Audited:
    file, twins = sized_file(problem, layout)
    problem = under(problem, layout)
    with CaseRunner(file, problem.cases, problem.most_steps) as runner:
        system = _system(problem, runner, file)
        links = _links_of(problem, system, layout, twins)
        run = run_cases(runner, system, _pipe_work(problem, system, layout, links), twins)
    return Audited(file, problem.on(system), system, run, links, twins)


def audit_as_is(problem: SizingProblem, file: InpFile) -> Audited:
    """A file with the problem's own nodes and links, as it stands."""
    with CaseRunner(file, problem.cases, problem.most_steps) as runner:
        system = _system(problem, runner, file)
        work = unsized_work(system)
        in_service = problem.sized[~system.closed[problem.sized]]
        work.built[problem.sized] = system.diameter[problem.sized] >= problem.options.placeholder
        work.fastest[~work.built] = 0.0
        work.slowest[in_service] = work.fastest[in_service]
        return Audited(file, problem, system, run_cases(runner, system, work, {}))


def _system(problem: SizingProblem, runner: CaseRunner, file: InpFile) -> PipeSystem:
    system = pipe_system(runner.described, file.name)
    return replace(system, stated_pressure=problem.system.stated_pressure)


def run_cases(
    runner: CaseRunner, system: PipeSystem, pipes: PipeWork, twins: Mapping[str, str]
) -> Hydraulics | None:
    def closures(case: DesignCase) -> list[str]:
        name = case.closed_link or ""
        if name in twins:
            return [name, *case.beside, twins[name]]
        return [] if case.only_if_twinned else [name, *case.beside]

    if (found := runner.run(closures)) is None:
        return None
    return Hydraulics(diameter=pipes.diameter, system=system, pipes=pipes, **found._asdict())


def _links_of(
    problem: SizingProblem, written: PipeSystem, layout: Layout, twins: dict[str, str]
) -> tuple[tuple[str, ...], ...]:
    """A taper is followed from its first link through its new joints."""
    graph, own_nodes = written.graph, problem.system.node_numbers
    onward = {
        start: link
        for link, start in enumerate(graph.start.tolist())
        if written.node_ids[start] not in own_nodes
    }
    links = []
    for link, stretches in zip(problem.sized.tolist(), layout.pipes, strict=True):
        name = problem.system.link_ids[link]
        chain = [written.link_numbers[name]]
        for _ in stretches[1:]:
            chain.append(onward[int(graph.end[chain[-1]])])
        names = [written.link_ids[each] for each in chain]
        links.append((*names, twins[name]) if name in twins else tuple(names))
    return tuple(links)


def _pipe_work(
    problem: SizingProblem, written: PipeSystem, layout: Layout, links: tuple[tuple[str, ...], ...]
) -> PipeWork:
    """Velocities come from the file's own diameters, and classes from the products laid."""
    work, options = unsized_work(written), problem.options
    for pipe, (stretches, names) in enumerate(zip(layout.pipes, links, strict=True)):
        numbers = [written.link_numbers[name] for name in names]
        if options.bore[pipe, stretches[0].option] <= options.hairline:
            work.built[numbers] = False
            continue
        work.slowest[numbers] = work.fastest[numbers]
        for link, (option, _) in zip(numbers[-len(stretches) :], stretches, strict=True):
            work.rating[link] = options.rating[pipe, option]
    return work
