"""The engine: a network that can be changed, and solved at an instant or through time."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import TracebackType
from typing import Self

import numpy as np

from cardio.epanet.engine.age import Ages, repeat_timers, water_ages
from cardio.epanet.engine.describe import describe
from cardio.epanet.engine.diagnosis import WarnedStep, WarningKind
from cardio.epanet.engine.local_demands import LocalDemands
from cardio.epanet.engine.project import ToolkitProject
from cardio.epanet.engine.results import SteadySolution, Timeline
from cardio.epanet.engine.schedule import Moment, moment_at
from cardio.epanet.engine.switches import Positions, Switches
from cardio.epanet.engine.toolkit import EN, EngineError, functions
from cardio.epanet.inpfile import InpFile
from cardio.network.graph import Floats

MAX_STEPS = 20_000  # a tank that fills and empties by turns can make steps of one second
_ROUNDING = 1e-9  # ft or m: EPANET refuses a level that its change of units puts out of range
_UNBALANCED_CODE = 1  # EPANET's warning 1, which prevails over the others of its step
_UNSTABLE_CODE = 2  # and its warning 2, which any other hides

StopTest = Callable[[int, Floats, Floats], object]


class Engine:
    """EPANET, open on a file. Use it in a `with` block.

    Every solution starts from the file's tank levels, statuses and settings, with the changes made
    here. Unless it is `warm`, it does not depend on what was solved before. Without `with_solver`
    the engine only describes the file, which in a large network saves seconds.

    Attributes
    ----------
    file : InpFile
    description : Description
        What the file says; `units`, `node_ids` and `link_ids` are its own.
    notes : list of str
        What had to be mended in the file.

    Raises
    ------
    InputError
        If EPANET cannot read the file; the message has the line.
    """

    def __init__(self, file: InpFile, *, with_solver: bool = True) -> None:
        self._project = project = ToolkitProject(file, with_solver=with_solver)
        try:
            self.description = network = describe(project)
        except BaseException:
            project.close()
            raise
        self.file, self.notes = file, project.notes
        self.units, self.node_ids, self.link_ids = network.units, network.node_ids, network.link_ids

        self._switches = Switches(project, network)
        pipe_data = (network.lengths, network.diameters, network.roughness, network.minor_losses)
        by_link = np.transpose(pipe_data).tolist()
        self._pipes = {link: by_link[link] for link in np.flatnonzero(network.is_pipe).tolist()}
        self._extra_demands: dict[int, int] = {}  # by node, its number among the node's demands
        self._local_demands = LocalDemands(project, network)
        self._trials = network.options.trials
        self._demand_driven = network.options.pressure_demand is None
        self._moment = Moment()
        self._moments: dict[int, Moment] = {}
        self._has_flows = False
        self._carried: tuple[Floats, Positions] | None = None

        # One row holds a step's heads, flows and statuses, so that one copy keeps them all.
        nodes, links = project.node_count, project.link_count
        self._row = np.zeros(nodes + 2 * links)
        self._heads = slice(nodes)
        self._flows = slice(nodes, nodes + links)
        self._statuses = slice(nodes + links, None)
        self._fillers = (
            project.filler("getnodevalues", EN.HEAD, self._row[self._heads]),
            project.filler("getlinkvalues", EN.FLOW, self._row[self._flows]),
            project.filler("getlinkvalues", EN.PUMP_STATE, self._row[self._statuses]),
        )
        self._demands = np.zeros(nodes)
        self._fill_demands = project.filler("getnodevalues", EN.DEMAND, self._demands)
        self._pump_numbers = [pump.link + 1 for pump in network.pumps]

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def close(self) -> None:
        self._project.close()

    def set_pipe(
        self, link: int, diameter: float | None = None, roughness: float | None = None
    ) -> None:
        """Change a pipe. It keeps its minor loss coefficient, as it would in an edited file."""
        if link not in self._pipes:
            raise ValueError(f"link must be the number of a pipe, not {link}")
        length, old_diameter, old_roughness, minor_loss = self._pipes[link]
        diameter = old_diameter if diameter is None else diameter
        roughness = old_roughness if roughness is None else roughness
        if not (0 < diameter < math.inf and 0 < roughness < math.inf):
            raise ValueError(f"diameter and roughness must be positive: {diameter}, {roughness}")
        # Setting the diameter alone rescales the minor loss in place, and its rounding builds up.
        self._pipes[link] = data = [length, diameter, roughness, minor_loss]
        self._project.call("setpipedata", link + 1, *data)

    def set_open(self, link: int, is_open: bool) -> None:
        """Set a link's initial status; its controls, rules and speed pattern still act.

        An opened link has the check valve, speed or valve setting that the file gave it.
        """
        self._switches.set_open(self._link(link), is_open)

    def hold_closed(self, link: int) -> None:
        """Take any link out of service, whatever would open it, until `release`."""
        self._switches.hold_closed(self._link(link))

    def release(self, link: int) -> None:
        """Undo `hold_closed`."""
        self._switches.release(self._link(link))

    def set_switch_levels(self, link: int, levels: Sequence[float]) -> None:
        """Move the tank levels at which a link's controls or rules act, in the file's order."""
        self._switches.set_levels(self._link(link), levels)

    def cut_power(self, backed: Container[int]) -> None:
        """From now on the pumps that are `backed` run and the rest stand; no rule or timer acts."""
        self._switches.cut_power(backed)

    def shift_patterns(self, seconds: int) -> None:
        """Begin every run with the patterns as they are at this elapsed time."""
        start = self.description.times.pattern_start + seconds
        self._project.call("settimeparam", EN.PATTERNSTART, start)

    def set_extra_demand(self, node: int, flow: float) -> None:
        """Draw `flow` at a junction beside its own demands, free of pattern and multiplier."""
        if not 0 <= node < self.description.junction_count:
            raise ValueError(f"node must be the number of a junction, not {node}")
        if not math.isfinite(flow):
            raise ValueError(f"flow must be finite, not {flow}")
        call = self._project.call
        if node not in self._extra_demands:
            pattern = self._constant_pattern()
            call("adddemand", node + 1, 0.0, pattern, "")
            self._extra_demands[node] = call("getnumdemands", node + 1)
        base = flow / self.description.options.demand_multiplier
        call("setbasedemand", node + 1, self._extra_demands[node], base)

    def set_tank_levels(self, levels: Iterable[float] | None) -> None:
        """Start the tanks at these levels, in the description's order, or else at the file's."""
        tanks = self.description.tanks
        levels = [tank.initial_level for tank in tanks] if levels is None else levels
        for tank, level in zip(tanks, levels, strict=True):
            within = min(max(level, tank.min_level + _ROUNDING), tank.max_level - _ROUNDING)
            self._project.call("setnodevalue", tank.node + 1, EN.TANKLEVEL, within)

    def scale_demands(self, demands: float, inflows: float) -> None:
        """Draw the file's demands, and its inflows, times these factors."""
        multiplier = demands * self.description.options.demand_multiplier
        self._project.call("setoption", EN.DEMANDMULT, multiplier)
        for node, category, flow in self._inflows:
            self._project.call("setbasedemand", node, category, flow * inflows / demands)

    def scale_junctions(self, factors: Mapping[str, float] | None) -> None:
        """Draw these junctions' demands times these factors too, and the others' as filed."""
        self._local_demands.scale(factors)

    def positions(self, links: Sequence[int] = ()) -> Positions:
        """How the controlled links, or these of them, stand in the last solution."""
        statuses, settings = self._row[self._statuses], self._project.link_values(EN.SETTING)
        return self._switches.positions(statuses, settings, links)

    def carry_over(self) -> float:
        """Start a timeline from the last solution's tank levels and `positions`.

        Return the most that a level is thus moved; infinity if a position has changed.
        """
        nodes = [tank.node for tank in self.description.tanks]
        levels, positions = self._row[nodes] - self.description.elevations[nodes], self.positions()
        earlier_levels, earlier = self._carried or (np.full(levels.size, math.inf), {})
        self._carried = levels, positions
        self.set_tank_levels(levels.tolist())
        for link, (is_on, _) in positions.items():
            self._switches.carry_over(link, is_on)
        return float(
            np.abs(levels - earlier_levels).max(initial=0) if positions == earlier else math.inf
        )

    def start_afresh(self) -> None:
        """Undo `carry_over`."""
        if self._carried:
            for link in self._carried[1]:
                self._switches.carry_over(link, None)
            self._carried = None
            self.set_tank_levels(None)

    def set_accuracy(self, accuracy: float) -> None:
        """Set the Accuracy option, from 1e-8 to 0.1."""
        if not 1e-8 <= accuracy <= 0.1:
            raise ValueError(f"accuracy must be from 1e-8 to 0.1, not {accuracy}")
        self._project.call("setoption", EN.ACCURACY, accuracy)

    def set_trials(self, trials: int) -> None:
        """Set the Trials option."""
        if trials < 1:
            raise ValueError(f"trials must be at least 1, not {trials}")
        self._project.call("setoption", EN.TRIALS, trials)
        self._trials = trials

    def meet_demands_in_full(self) -> None:
        """Draw every demand whatever the pressure, even if the file's are pressure-driven."""
        _, *law = self._project.call("getdemandmodel")
        self._project.call("setdemandmodel", EN.DDA, *law)
        self._demand_driven = True

    def start_at(self, seconds: int) -> None:
        """Make `steady` solve this elapsed time. A timeline still starts at 0.

        Patterns and timed controls are as in EPANET's own run at that time. Tanks stand at their
        initial levels, and what rules and the other controls did earlier is not known.
        """
        if seconds < 0:
            raise ValueError(f"seconds must not be negative, not {seconds}")
        if seconds not in self._moments:
            self._moments[seconds] = moment_at(self.description, int(seconds))
        self._moment = self._moments[seconds]

    def steady(self, warm: bool = False, positions: Positions | None = None) -> SteadySolution:
        """Solve time 0, or that of `start_at`.

        With `warm` the iteration starts from the last steady solution's flows, if it had any.
        Links begin in the `positions` given, and then obey the controls that act at that time.
        Raises `EngineError` if the equations cannot be solved (EPANET's error 110).
        """
        call = self._project.call
        call("initH", EN.NOSAVE if warm and self._has_flows else EN.INITFLOW)
        if self._moment.time:
            call("settimeparam", EN.HTIME, self._moment.time)
            for control in self._moment.earlier_controls:
                self._switches.obey(control)
        self._switches.take(positions or {})
        self._has_flows = False
        _, row, warned = self._solve_step()
        heads, flows, statuses = row[self._heads], row[self._flows], row[self._statuses]
        solution = SteadySolution(heads, flows, statuses, warned, self.description)
        self._has_flows = solution.balanced
        return solution

    def demands(self) -> Floats:
        """By node, the last solution's outflow, with emitters and leaks; a supply is negative."""
        return self._project.node_values(EN.DEMAND)

    def pump_power(self) -> Floats:
        """By pump, in the description's order, the power drawn in the last solution, in kW."""
        return np.array(self._pump_power())

    def timeline(
        self,
        duration: int | None = None,
        *,
        max_steps: int = MAX_STEPS,
        stop: StopTest | None = None,
        positions: Positions | None = None,
    ) -> Timeline:
        """Run from time 0 for `duration` seconds, or the file's own, with links in `positions`.

        The run ends early after `max_steps`, at an error of EPANET's, or after a step for which
        `stop(time, heads, flows)` is true.
        """
        duration = self.description.times.duration if duration is None else int(duration)
        if duration < 0:
            raise ValueError(f"duration must not be negative, not {duration}")
        return next(self.timeline_in_parts(duration, max_steps, max_steps, stop, positions))

    def timeline_in_parts(
        self,
        duration: int,
        max_steps: int,
        part_steps: int,
        stop: StopTest | None,
        positions: Positions | None = None,
    ) -> Iterator[Timeline]:
        """As `timeline`, but so many steps at a time."""
        self._project.call("settimeparam", EN.DURATION, duration)
        # After `carry_over` the flows go on too, as in one long run.
        self._project.call("initH", EN.NOSAVE if self._carried else EN.INITFLOW)
        self._switches.take(self._carried[1] if self._carried else positions or {})
        self._has_flows, goes_on = False, True
        while goes_on and max_steps:
            part, goes_on = self._go_on(duration, min(part_steps, max_steps), stop)
            max_steps -= part.times.size
            yield part

    def water_ages(self, duration: int, max_steps: int = MAX_STEPS, since: int = 0) -> Ages:
        """The age of the water at every hydraulic step, from `since`, of a run from time 0."""
        self._has_flows = False
        return water_ages(self._project, duration, max_steps, since)

    def set_age_precision(self, seconds: int, hours: float) -> None:
        """Move the water at this step, and merge parcels whose ages differ by less than `hours`."""
        self._project.call("settimeparam", EN.QUALSTEP, seconds)
        self._project.call("setoption", EN.TOLERANCE, hours)

    def repeat_timers(self, period: int, duration: int) -> None:
        """Have the controls at elapsed times act again in every `period`, for good."""
        repeat_timers(self._project, period, duration)

    def _go_on(self, duration: int, steps: int, stop: StopTest | None) -> tuple[Timeline, bool]:
        """So many more steps at most, and whether the run goes on after them."""
        call = self._project.call
        times: list[int] = []
        rows: list[Floats] = []
        power: list[list[float]] = []
        warned_steps: dict[int, WarnedStep] = {}
        error, goes_on = None, True
        try:
            while goes_on and len(times) < steps:
                time, row, warned = self._solve_step()
                if warned:
                    warned_steps[len(times)] = warned
                times.append(time)
                rows.append(row)
                power.append(self._pump_power())
                is_stopped = stop and stop(time, row[self._heads], row[self._flows])
                goes_on = not is_stopped and call("nextH") > 0
        except EngineError as failure:
            error, goes_on = str(failure), False
        table = np.array(rows).reshape(len(rows), self._row.size)
        part = Timeline(
            np.array(times, dtype=np.int64),
            table[:, self._heads],
            table[:, self._flows],
            np.array(power).reshape(len(rows), len(self._pump_numbers)),
            bool(times) and times[-1] >= duration,
            error,
            table[:, self._statuses],
            warned_steps,
            self.description,
        )
        return part, goes_on

    @cached_property
    def _inflows(self) -> list[tuple[int, int, float]]:
        """The toolkit's numbers of each negative demand's node and category, and its flow."""
        call = self._project.call
        nodes = {demand.node + 1 for demand in self.description.demands if demand.flow < 0}
        places = [(node, n + 1) for node in nodes for n in range(call("getnumdemands", node))]
        return [(*place, flow) for place in places if (flow := call("getbasedemand", *place)) < 0]

    def _solve_step(self) -> tuple[int, Floats, WarnedStep | None]:
        code, time = self._project.solve_step()
        for fill in self._fillers:
            fill()
        row = self._row.copy()
        # EPANET's own tests all pass on flows that have overflowed to NaN.
        flow_change = self._project.statistic(EN.RELATIVEERROR)
        overflowed = not math.isfinite(row.max() if flow_change is None else flow_change)
        if not (code or overflowed):
            return time, row, None
        convergence = None
        if overflowed or code == _UNBALANCED_CODE:
            convergence = WarningKind.UNBALANCED
        elif code == _UNSTABLE_CODE or (self._project.statistic(EN.ITERATIONS) or 0) > self._trials:
            convergence = WarningKind.UNSTABLE
        self._fill_demands()
        return time, row, WarnedStep(time, convergence, self._demands.copy(), self._demand_driven)

    def _pump_power(self) -> list[float]:
        value, handle, energy = functions().EN_getlinkvalue, self._project.handle, EN.ENERGY
        return [value(handle, number, energy)[1] for number in self._pump_numbers]

    def _constant_pattern(self) -> str:
        """The ID of a pattern of ones. A demand with no pattern would follow the default."""
        taken = {pattern.id for pattern in self.description.patterns}
        candidates = (f"~constant{number}" for number in range(len(taken) + 1))
        name = next(candidate for candidate in candidates if candidate not in taken)
        if not self._extra_demands:
            self._project.call("addpattern", name)
        return name

    def _link(self, link: int) -> int:
        if not 0 <= link < len(self.link_ids):
            raise ValueError(f"link must be from 0 to {len(self.link_ids) - 1}, not {link}")
        return int(link)
