"""Reads a `Description` out of a freshly opened project."""

import math
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from cardio.epanet.engine.description import (
    BaseDemand,
    CurvePoints,
    Description,
    Formula,
    HydraulicOptions,
    LinkKind,
    LinkState,
    NodeKind,
    Point,
    PressureDemand,
    PumpData,
    ReservoirData,
    SimpleControl,
    TankData,
    TimeOptions,
    TimePattern,
    Trigger,
    ValveData,
)
from cardio.epanet.engine.project import ToolkitProject
from cardio.epanet.engine.toolkit import EN, functions
from cardio.epanet.mend import MendedFile
from cardio.epanet.rows import LINK_SECTIONS
from cardio.network.graph import Floats
from cardio.network.units import METRES_PER_FOOT, PSI_PER_FOOT

_KPA_PER_PSI, _BAR_PER_PSI = 6.895, 0.068948  # as EPANET rounds them

# A design opens one file many times.
_described: WeakKeyDictionary[MendedFile, Description] = WeakKeyDictionary()


def describe(project: ToolkitProject) -> Description:
    if project.mended not in _described:
        _described[project.mended] = _ProjectReader(project).description()
    return _described[project.mended]


def trigger_codes() -> dict[Trigger, int]:
    return {
        Trigger.BELOW: EN.LOWLEVEL,
        Trigger.ABOVE: EN.HILEVEL,
        Trigger.ELAPSED_TIME: EN.TIMER,
        Trigger.CLOCK_TIME: EN.TIMEOFDAY,
    }


def _as_written(value: float) -> float:
    """The file's own number, rid of the rounding of its trip through feet and seconds."""
    short = float(f"{value:.10g}")
    return short if math.isclose(short, value, rel_tol=1e-14) else value


def _level_as_written(level: float) -> float:
    """The same for a level or pressure, from which the engine has had to subtract an elevation."""
    short = round(level, 8)
    return short if abs(short - level) < 1e-11 else level


def _all_as_written(values: Floats) -> Floats:
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([_as_written(value) for value in distinct.tolist()])[places]


class _ProjectReader:
    """Its methods take the numbers of nodes and links from 0; the toolkit counts from 1."""

    def __init__(self, project: ToolkitProject) -> None:
        self._project = project
        self._call = project.call
        self._nodes = range(project.node_count)
        self._links = range(project.link_count)
        node_kinds = {getattr(EN, kind.name): kind for kind in NodeKind}
        link_kinds = {
            EN.CVPIPE if kind is LinkKind.CHECK_VALVE_PIPE else getattr(EN, kind.name): kind
            for kind in LinkKind
        }
        self._node_kinds = [node_kinds[self._call("getnodetype", k + 1)] for k in self._nodes]
        self._link_kinds = [link_kinds[self._call("getlinktype", k + 1)] for k in self._links]
        names = enumerate(self._ids("PATTERNS"), 1)
        self._patterns = {number: self._pattern(number, name) for number, name in names}

    def description(self) -> Description:
        call, project = self._call, self._project

        def by_link(code: int) -> Floats:
            return _all_as_written(project.link_values(code))

        ends = [call("getlinknodes", link + 1) for link in self._links]
        has_setting = [not kind.is_pipe and kind is not LinkKind.GPV for kind in self._link_kinds]
        settings = np.where(has_setting, by_link(EN.INITSETTING), 0.0)
        valves = [link for link, kind in enumerate(self._link_kinds) if kind.is_valve]
        pumps = [link for link, kind in enumerate(self._link_kinds) if kind is LinkKind.PUMP]
        description = Description(
            units=project.units,
            node_ids=self._ids("JUNCTIONS") + self._ids("RESERVOIRS", "TANKS"),
            node_kinds=tuple(self._node_kinds),
            elevations=_all_as_written(project.node_values(EN.ELEVATION)),
            positions=tuple(map(self._position, self._nodes)),
            emitters=_all_as_written(project.node_values(EN.EMITTER)),
            link_ids=self._ids(*LINK_SECTIONS),
            link_kinds=tuple(self._link_kinds),
            link_nodes=np.array(ends, dtype=np.intp).reshape(-1, 2) - 1,
            vertices=tuple(map(self._vertices, self._links)),
            lengths=by_link(EN.LENGTH),
            diameters=by_link(EN.DIAMETER),
            roughness=by_link(EN.ROUGHNESS),
            minor_losses=by_link(EN.MINORLOSS),
            initial_states=project.link_values(EN.INITSTATUS).astype(np.int8),
            initial_settings=settings,
            controlled=project.link_values(EN.LINK_INCONTROL) > 0,
            leak_areas=by_link(EN.LEAK_AREA),
            leak_expansions=by_link(EN.LEAK_EXPAN),
            reservoirs=tuple(map(self._reservoir, self._nodes_of(NodeKind.RESERVOIR))),
            tanks=tuple(map(self._tank, self._nodes_of(NodeKind.TANK))),
            pumps=tuple(map(self._pump, pumps)),
            valves=tuple(self._valve(link, float(settings[link])) for link in valves),
            demands=tuple(self._demands()),
            patterns=tuple(self._patterns.values()),
            controls=tuple(self._controls()),
            rule_count=call("getcount", EN.RULECOUNT),
            options=self._options(),
            times=self._times(),
            encoding=project.file.encoding,
        )
        for value in vars(description).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        return description

    def _ids(self, *sections: str) -> tuple[str, ...]:
        """From the rows, since the extension crashes on returning an ID that is not UTF-8."""
        return tuple(dict.fromkeys(row.id for row in self._project.rows_of(*sections)))

    def _nodes_of(self, kind: NodeKind) -> list[int]:
        return [node for node in self._nodes if self._node_kinds[node] is kind]

    def _node_value(self, node: int, code: int) -> float:
        return float(self._call("getnodevalue", node + 1, code))

    def _link_value(self, link: int, code: int) -> float:
        return float(self._call("getlinkvalue", link + 1, code))

    def _position(self, node: int) -> Point | None:
        missing, x, y = functions().EN_getcoord(self._project.handle, node + 1)
        return None if missing else (x, y)

    def _vertices(self, link: int) -> tuple[Point, ...]:
        numbers = range(1, self._call("getvertexcount", link + 1) + 1)
        return tuple(self._call("getvertex", link + 1, number) for number in numbers)

    def _pattern(self, number: int, name: str) -> TimePattern:
        periods = range(1, self._call("getpatternlen", number) + 1)
        factors = tuple(self._call("getpatternvalue", number, period) for period in periods)
        return TimePattern(name, factors)

    def _curve(self, number: float) -> CurvePoints:
        if not number:
            return ()
        points = range(1, self._call("getcurvelen", int(number)) + 1)
        return tuple(self._call("getcurvevalue", int(number), point) for point in points)

    def _reservoir(self, node: int) -> ReservoirData:
        level = _level_as_written(self._node_value(node, EN.TANKLEVEL))
        pattern = self._patterns.get(int(self._node_value(node, EN.PATTERN)))
        return ReservoirData(node, level, pattern)

    def _tank(self, node: int) -> TankData:
        return TankData(
            node,
            initial_level=_level_as_written(self._node_value(node, EN.TANKLEVEL)),
            min_level=_level_as_written(self._node_value(node, EN.MINLEVEL)),
            max_level=_level_as_written(self._node_value(node, EN.MAXLEVEL)),
            area=math.pi / 4 * self._node_value(node, EN.TANKDIAM) ** 2,
            volume_curve=self._curve(self._node_value(node, EN.VOLCURVE)),
            can_overflow=bool(self._node_value(node, EN.CANOVERFLOW)),
        )

    def _pump(self, link: int) -> PumpData:
        power = self._link_value(link, EN.PUMP_POWER)
        tariff = self._link_value(link, EN.PUMP_EPAT) or self._call("getoption", EN.GLOBALPATTERN)
        return PumpData(
            link,
            curve=() if power else self._curve(self._link_value(link, EN.PUMP_HCURVE)),
            power=power,
            speed=self._link_value(link, EN.INITSETTING),
            speed_pattern=self._patterns.get(int(self._link_value(link, EN.LINKPATTERN))),
            efficiency=self._call("getoption", EN.GLOBALEFFIC),
            efficiency_curve=self._curve(self._link_value(link, EN.PUMP_ECURVE)),
            price=self._link_value(link, EN.PUMP_ECOST) or self._call("getoption", EN.GLOBALPRICE),
            price_pattern=self._patterns.get(int(tariff)),
        )

    def _valve(self, link: int, setting: float) -> ValveData:
        curve = self._link_value(link, EN.GPV_CURVE) or self._link_value(link, EN.PCV_CURVE)
        return ValveData(link, self._link_kinds[link], setting, self._curve(curve))

    def _demands(self) -> Iterator[BaseDemand]:
        default = int(self._call("getoption", EN.DEMANDPATTERN))
        for node in self._nodes_of(NodeKind.JUNCTION):
            for category in range(1, self._call("getnumdemands", node + 1) + 1):
                if flow := self._call("getbasedemand", node + 1, category):
                    pattern = self._call("getdemandpattern", node + 1, category) or default
                    yield BaseDemand(node, _as_written(flow), self._patterns.get(pattern))

    def _controls(self) -> Iterator[SimpleControl]:
        triggers = {code: trigger for trigger, code in trigger_codes().items()}
        rows = self._project.rows_of("CONTROLS")
        for number, row in enumerate(rows, 1):
            trigger, link, setting, node, threshold = self._call("getcontrol", number)
            kind = self._link_kinds[link - 1]
            if kind is LinkKind.GPV:  # the toolkit gives its curve's number, whatever the action
                opens = row.fields[2].upper().startswith("OPEN")
                setting = EN.SET_OPEN if opens else EN.SET_CLOSED
            is_status = setting in (EN.SET_OPEN, EN.SET_CLOSED)
            if kind.is_valve and not is_status:
                state = LinkState.ACTIVE
            else:
                state = LinkState.OPEN if setting > 0 else LinkState.CLOSED
            yield SimpleControl(
                link - 1,
                state,
                setting=None if is_status or kind.is_pipe else _as_written(setting),
                trigger=triggers[trigger],
                node=node - 1 if node else None,
                threshold=_level_as_written(threshold),
                enabled=bool(self._call("getcontrolenabled", number)),
            )

    def _options(self) -> HydraulicOptions:
        def option(code: int) -> float:
            return _as_written(self._call("getoption", code))

        formulas = {
            EN.HW: Formula.HAZEN_WILLIAMS,
            EN.DW: Formula.DARCY_WEISBACH,
            EN.CM: Formula.CHEZY_MANNING,
        }
        psi = PSI_PER_FOOT * option(EN.SP_GRAVITY)
        per_foot = {
            EN.PSI: psi,
            EN.KPA: _KPA_PER_PSI * psi,
            EN.BAR: _BAR_PER_PSI * psi,
            EN.METERS: METRES_PER_FOOT,
            EN.FEET: 1.0,
        }[int(option(EN.PRESS_UNITS))]
        model, *law = self._call("getdemandmodel")
        extra_trials = int(option(EN.UNBALANCED))
        return HydraulicOptions(
            formula=formulas[int(option(EN.HEADLOSSFORM))],
            viscosity=option(EN.SP_VISCOS),
            specific_gravity=option(EN.SP_GRAVITY),
            accuracy=option(EN.ACCURACY),
            trials=int(option(EN.TRIALS)),
            extra_trials=None if extra_trials < 0 else extra_trials,
            pressure_demand=PressureDemand(*map(_as_written, law)) if model == EN.PDA else None,
            demand_multiplier=option(EN.DEMANDMULT),
            emitter_exponent=option(EN.EMITEXPON),
            emitter_backflow=bool(option(EN.EMITBACKFLOW)),
            pressure_per_head=per_foot * self._project.units.feet_per_length,
        )

    def _times(self) -> TimeOptions:
        return TimeOptions(
            duration=self._call("gettimeparam", EN.DURATION),
            hydraulic_step=self._call("gettimeparam", EN.HYDSTEP),
            pattern_step=self._call("gettimeparam", EN.PATTERNSTEP),
            pattern_start=self._call("gettimeparam", EN.PATTERNSTART),
            report_step=self._call("gettimeparam", EN.REPORTSTEP),
            rule_step=self._call("gettimeparam", EN.RULESTEP),
            clock_start=self._call("gettimeparam", EN.STARTTIME),
        )
