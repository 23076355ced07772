"""A layout: the choices that an optimiser has made, their cost, and the file that they give."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cardio.epanet.edit import PipeEdit, Segment, add_twins, edit_pipes
from cardio.epanet.edit_plant import with_powers_as_curves
from cardio.epanet.edit_works import WorksEditor
from cardio.epanet.inpfile import InpFile
from cardio.network.graph import Floats, Indices
from cardio.sizing import PipeSize
from legacy_ports.results import Work
from legacy_ports.sizing.options import laid_bore
from legacy_ports.sizing.problem import SizingProblem

LENGTH_DECIMALS = 2
LEAST_SHARE = 1e-7  # of a pipe's length: less is a solver's rounding


class Stretch(NamedTuple):
    """A length of one pipe, in one of its options."""

    option: int
    length: float


class Change(ABC):
    """What is chosen for anything but a pipe: for a pump, a tank, a valve or a control."""

    @property
    @abstractmethod
    def works(self) -> tuple[Work, ...]:
        """Its priced lines in the works list."""

    @property
    def standby_pumps(self) -> tuple[str, ...]:
        """The pumps that it keeps running through a power failure."""
        return ()

    @abstractmethod
    def applied_to(self, file: InpFile) -> InpFile:
        """The file with this change made."""


class PlantChange(Change):
    """One that is made with others in one pass over the file, as a search needs."""

    def applied_to(self, file: InpFile) -> InpFile:
        return with_changes(file, [self])

    @abstractmethod
    def make(self, editor: WorksEditor) -> None:
        """Write it into the file."""


def with_changes(file: InpFile, changes: Sequence[Change], *, draft: bool = False) -> InpFile:
    together = [change for change in changes if isinstance(change, PlantChange)]
    for change in (each for each in changes if not isinstance(each, PlantChange)):
        file = change.applied_to(file)
    if not together:
        return file
    editor = WorksEditor(file)
    for change in together:
        change.make(editor)
    return editor.draft() if draft else editor.result()


class Layout(NamedTuple):
    """For each sized pipe, its stretches from its start node to its end node; and the rest."""

    pipes: tuple[tuple[Stretch, ...], ...]
    changes: tuple[Change, ...] = ()

    @property
    def standby_pumps(self) -> list[str]:
        return [pump for change in self.changes for pump in change.standby_pumps]


def under(problem: SizingProblem, layout: Layout) -> SizingProblem:
    """The problem with the layout's standby power. A new pump inherits no excuse from the old."""
    backed = layout.standby_pumps
    new = {work.link for change in layout.changes for work in change.works if work.kind == "pump"}
    cases = (
        replace(case, backed=tuple(dict.fromkeys((*case.backed, *backed))))
        if case.failure
        else case
        for case in problem.cases
    )
    tolerated = {
        alarm: share for alarm, share in problem.tolerated.items() if alarm[2] not in new - {""}
    }
    return replace(problem, cases=tuple(cases), tolerated=tolerated)


def whole(problem: SizingProblem, design: Indices) -> Layout:
    """One option for each pipe."""
    lengths = problem.system.length[problem.sized].tolist()
    return Layout(tuple((Stretch(*pair),) for pair in zip(design.tolist(), lengths, strict=True)))


def tapered(problem: SizingProblem, shares: Floats, flows: Floats) -> Layout:
    """Shares [pipe, option] as stretches, with the larger upstream for these flows by link.

    Rounding favours the largest.
    """
    pipes = []
    for row, link in zip(shares, problem.sized.tolist(), strict=True):
        length = float(problem.system.length[link])
        *lesser, largest = np.flatnonzero(row > LEAST_SHARE).tolist()
        parts = np.floor(row[lesser] * length * 10**LENGTH_DECIMALS) / 10**LENGTH_DECIMALS
        lengths = [*parts.tolist(), round(length - float(parts.sum()), 9) if lesser else length]
        pairs = zip([*lesser, largest], lengths, strict=True)
        stretches = tuple(Stretch(*pair) for pair in pairs if pair[1] > 0)
        pipes.append(stretches if flows[link] < 0 else stretches[::-1])
    return Layout(tuple(pipes))


def shares_of(
    problem: SizingProblem, laid: Mapping[str, Sequence[tuple[PipeSize, float]]]
) -> Floats:
    """[pipe, option], from each sized pipe's lengths of new products. Diameter 0 is not built."""
    system, options = problem.system, problem.options
    shares = np.zeros(options.cost.shape)
    for pipe, link in enumerate(problem.sized.tolist()):
        products = [options.measures[at].product for at in options.measure[pipe]]
        for product, length in laid[system.link_ids[link]]:
            option = products.index(product if product.diameter else None)
            shares[pipe, option] += length / system.length[link]
    return shares


def stretch_costs(problem: SizingProblem, layout: Layout) -> list[list[float]]:
    lengths, costs = problem.system.length[problem.sized].tolist(), problem.options.cost
    return [
        [float(costs[pipe, option]) * (length / lengths[pipe]) for option, length in stretches]
        for pipe, stretches in enumerate(layout.pipes)
    ]


def capital_cost(problem: SizingProblem, layout: Layout) -> float:
    others = (work.cost or 0.0 for change in layout.changes for work in change.works)
    return sum(map(sum, stretch_costs(problem, layout))) + sum(others)


def sized_file(problem: SizingProblem, layout: Layout) -> tuple[InpFile, dict[str, str]]:
    """The user's file with the work done, and the twins' IDs by their parents'."""
    system, options, reopened = problem.system, problem.options, set(problem.reopened.tolist())
    edits, twins = {}, {}
    for pipe, (link, stretches) in enumerate(
        zip(problem.sized.tolist(), layout.pipes, strict=True)
    ):
        if not stretches:
            continue
        measures = [options.measures[options.measure[pipe, option]] for option, _ in stretches]
        action, name = measures[0].action, system.link_ids[link]
        bore = float(system.diameter[link]) if action == "line" else 0.0
        segments = tuple(
            Segment(
                laid_bore(each) or bore, length, each.product.roughness if each.product else None
            )
            for each, (_, length) in zip(measures, stretches, strict=True)
        )
        if action == "twin":
            twins[name] = segments[0]
        elif action != "keep":
            ends = int(system.graph.start[link]), int(system.graph.end[link])
            # A reservoir's elevation is its water level, which says nothing of the ground.
            start, end = (node if node < system.junctions else min(ends) for node in ends)
            built = action != "omit"
            edits[name] = PipeEdit(
                segments,
                roughness=system.roughness[link],
                elevations=(system.elevations[start], system.elevations[end]),
                status=None if built != (link in reopened) else "Open" if built else "Closed",
            )
    file = with_changes(edit_pipes(problem.file, edits), layout.changes)
    powers = {system.link_ids[p.link]: p.power for p in system.described.pumps if p.power}
    if powers and system.units.metric:
        file = with_powers_as_curves(file, system.units, powers)
    return add_twins(file, twins) if twins else (file, {})
