"""What every method is asked: one network at one instant, its limits, and a price list."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from cardio.epanet.engine import Description, Engine
from cardio.epanet.inpfile import InpFile
from cardio.epanet.instant import network_at
from cardio.errors import InputError, Problem
from cardio.network import Junction, Network, Pipe, Units
from cardio.sizing import PipeSize
from cardio.wording import elapsed, listed
from legacy_ports.methods.prices import NOT_BUILT, offered_sizes
from legacy_ports.sizing.define import pose
from legacy_ports.sizing.problem import SizingProblem
from legacy_ports.sizing.requirements import NO_CRITERIA, Requirements

REQUIREMENTS = ("costs", "min_pressure", "demand_nodes_only", "pressures", "pipes")


@dataclass(frozen=True, eq=False)
class SizingTask:
    """A network to be sized for one steady state. `sizing_task` makes it.

    Attributes
    ----------
    problem : SizingProblem
        As every sizing command states it.
    network : Network
        Its nodes and pipes at that instant, each junction with its limits as total heads.
    sizes : tuple of PipeSize
        The products on offer, by ascending bore.
    scope : str
        What a verdict on this task covers.
    warnings : tuple of str
        What was left out of the file or of the price list.
    """

    problem: SizingProblem = field(repr=False)
    network: Network
    sizes: tuple[PipeSize, ...]
    scope: str
    warnings: tuple[str, ...]

    @property
    def file(self) -> InpFile:
        """The network as given."""
        return self.problem.file

    @property
    def model(self) -> Description:
        """The network as the EPANET engine read it."""
        return self.problem.system.described

    @property
    def seconds(self) -> int:
        """The instant: when the total demand first reaches its peak."""
        return self.problem.cases[0].seconds

    @cached_property
    def sized(self) -> tuple[str, ...]:
        """The IDs of the pipes to size."""
        return tuple(self.model.link_ids[link] for link in self.problem.sized)

    @property
    def may_omit(self) -> bool:
        """Whether the price list has diameter 0, so that a pipe need not be built."""
        return bool(self.problem.options.may_omit.any())

    @property
    def units(self) -> Units:
        return self.network.units

    @cached_property
    def open_pipes(self) -> tuple[Pipe, ...]:
        """The pipes that carry water, sized or not."""
        return tuple(pipe for pipe in self.network.pipes if pipe.status != "closed")

    @cached_property
    def kept(self) -> frozenset[str]:
        """The IDs of the open pipes that keep their diameters."""
        return frozenset(pipe.id for pipe in self.open_pipes) - set(self.sized)

    @cached_property
    def junctions(self) -> Mapping[str, Junction]:
        return {junction.id: junction for junction in self.network.junctions}

    @property
    def total_demand(self) -> float:
        return math.fsum(max(junction.demand, 0.0) for junction in self.network.junctions)


def sizing_task(
    network: InpFile,
    costs: Sequence[PipeSize],
    **requirements: Any,
) -> SizingTask:
    """State a sizing problem for the historical methods: the peak demand, as one steady state.

    Parameters
    ----------
    network : InpFile
        From `cardio.epanet.read_inp_file` or `read_network_tables`.
    costs : sequence of PipeSize
        The price list, in the network's units.
    **requirements
        Of `legacy_ports.design.Requirements`: `min_pressure`, `demand_nodes_only`, `pressures` and
        `pipes`. A junction with a demand and no minimum has 0, and a closed pipe is not sized.

    Returns
    -------
    SizingTask

    Raises
    ------
    InputError
        If EPANET cannot read the file, no limit is given, or an ID is not in the network.

    Examples
    --------
    >>> from cardio.epanet import read_inp_file
    >>> from cardio.sizing import read_costs
    >>> network = read_inp_file("fixtures/methods/loops.inp")
    >>> task = sizing_task(network, read_costs("fixtures/methods/costs.csv"), min_pressure=25)
    >>> len(task.sized), task.scope
    (9, 'pressures only, in one steady state')
    """
    if others := sorted(requirements.keys() - set(REQUIREMENTS)):
        raise TypeError(f"sizing_task() got an unexpected keyword argument {others[0]!r}")
    asked = Requirements(costs=costs, steady=True, criteria=NO_CRITERIA, **requirements)
    with Engine(network, with_solver=False) as engine:
        model = engine.description
    as_given = network_at(model, 0, {}, network.title)
    if not any(demand.flow > 0 for demand in model.demands):
        raise InputError(Problem("no junction has a demand to size the pipes for", network.name))

    sizes, left_out = offered_sizes(costs, as_given)
    products = [*[NOT_BUILT] * any(size.diameter == 0 for size in costs), *sizes]
    named = [pipe.id for pipe in as_given.pipes] if asked.pipes is None else asked.pipes
    closed = [pipe.id for pipe in as_given.pipes if pipe.status == "closed" and pipe.id in named]
    pipes = [name for name in named if name not in closed] if closed else asked.pipes
    problem = pose(network, replace(asked, costs=products, pipes=pipes))
    schedule, seconds = problem.system.schedule, problem.cases[0].seconds
    instant = network_at(model, seconds, problem.head_limits(0), network.title)

    notes = list(problem.notes)
    if closed:
        notes.append(f"closed in the file, so neither sized nor priced: {listed('pipe', closed)}")
    scope = "pressures only, in one steady state"
    if schedule.peak is not None:
        scope += f": the peak demand at {elapsed(seconds)}"
    if model.tanks:
        scope += ", with tanks at their initial levels"
    if schedule.varies:
        notes.append(
            f"the network has {'tanks' if model.tanks else 'patterns or controls'}, and only "
            f"{elapsed(seconds)} is designed for and checked; pipedeck design checks every hour"
        )
    return SizingTask(problem, instant, sizes, scope, (*notes, *left_out))
