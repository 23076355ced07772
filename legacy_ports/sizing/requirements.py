"""What the user asks of a design. Each option is declared here, and nowhere else."""

from collections.abc import Sequence
from dataclasses import MISSING, dataclass

from cardio import sizing as tables
from cardio.errors import InputError
from cardio.files import FilePath
from cardio.sizing import Factor, FireFlow, PipeRule, PipeSize, PressureLimit
from cardio.sizing.pressures import FLOWS
from legacy_ports.sizing.declared import (
    DURATION,
    FLAG,
    GRADIENT,
    HOURS,
    IDS,
    PRESSURE,
    SIZE,
    SPEED,
    TEXT,
    Declared,
    Kind,
    amount,
    option,
    records,
    table,
)
from legacy_ports.sizing.plant.options import PRICED, PlantOptions
from legacy_ports.sizing.stages import FACTORS, GROWTHS, STAGES, Stage, refuse_unsound
from legacy_ports.sizing.standard import Standard, is_a_file, read_standard

DEFAULT_CRITERIA, NO_CRITERIA = "default", "none"
SET_ASIDE = f'criteria="{NO_CRITERIA}" sets it aside'
EMERGENCY_PRESSURE = "14m"  # 20 psi: the default least in a fire and in an outage
NO_COSTS = "costs: give the price list for this network"
MAX_HOUR = 100_000
GRADIENTS = (1e-6, 1e6)
_GREATEST = ("max_pressure", "max_velocity", "max_gradient")
OF_A_FIRE = (
    *(f"fire_{name}" for name in ("pressure", *_GREATEST, "duration", "empty_tanks")),
    "hydrant_diameter",
)
_OF_AN_OUTAGE = tuple(f"outage_{name}" for name in ("pressure", *_GREATEST))

WORKS = "what may be laid"
FUTURE = "the design year"
PROJECT = "the project"
LIMITS = "limits (give --min-pressure, --pressures or both)"
TIME = "time (default: every step of the file's duration; with tanks, repeated for four weeks)"
EMERGENCIES = "fires and outages, at the peak demand"


@dataclass(frozen=True, kw_only=True)
class Scenario(Declared):
    """Another normal day that the design must serve, such as the hottest of the year."""

    name: str = option(MISSING, TEXT, "for the results")
    demand: float = option(1.0, amount("F"), "a factor on the grown demands", limits=GROWTHS)
    local_demand: Sequence[Factor] = option((), FACTORS, "factors by id or zone, which prevail")
    lasting: bool = option(False, FLAG, "the tanks must bear it for four weeks, and not only once")

    def __str__(self) -> str:
        local = ", with factors of its own in places" * bool(self.local_demand)
        return f"{self.name} ({self.demand:g} times the demand{local})"


@dataclass(frozen=True, kw_only=True)
class Requirements(PlantOptions):
    """The catalogue, the limits and the cases of a sizing job, as they were given.

    A pressure or a velocity is a number in the network's unit of length, or text such as "40psi"
    or "2m/s". A table is the records that `cardio.sizing` reads from it.
    """

    costs: Sequence[PipeSize] = option(
        (),
        table(PipeSize, tables.read_costs),
        "the catalogue: diameter,unit_cost in the network's units, and perhaps name, material, "
        "inner_diameter, roughness, max_pressure_head, action; diameter 0: need not be built",
        group=WORKS,
    )
    pipes: Sequence[str] | None = option(
        None, IDS, "size these, and keep the rest (default: all)", "Pipes open to change", WORKS
    )
    pipe_rules: Sequence[PipeRule] = option(
        (),
        table(PipeRule, tables.read_pipe_rules),
        "a table of pipe and any of fixed, min_diameter, max_diameter, materials, price_factor, "
        "group",
        group=WORKS,
    )
    existing: bool = option(
        False,
        FLAG,
        "pipes in the ground are free: keep, replace, twin or line each",
        "Pipes in the ground are free to keep",
        WORKS,
    )
    split: bool = option(
        False, FLAG, "allow several sizes in one pipe", "Several sizes in one pipe", WORKS
    )
    growth: float = option(
        1.0, amount("F"), "multiply demands, as by 1.3", "Growth of demand", FUTURE, GROWTHS
    )
    local_growth: Sequence[Factor] = option(
        (), FACTORS, "a table of id or zone, and factor, which prevails", group=FUTURE
    )
    ageing: float = option(
        1.0,
        amount("F"),
        "multiply the roughness of all pipes, old and new: as by 0.9 for a C factor",
        "Factor on roughness, for age",
        FUTURE,
        GROWTHS,
    )
    local_ageing: Sequence[Factor] = option(
        (), FACTORS, "a table of id or zone, and factor, which prevails", group=FUTURE
    )
    scenarios: Sequence[Scenario] = option(
        (), records(Scenario), "other demands that must be served too", "Scenarios", FUTURE
    )
    stages: Sequence[Stage] = option(
        (),
        STAGES,
        "build in stages, at the least present worth: by 0:1.3,8:1.9 the works of year 0 serve a "
        "growth of 1.3 until year 8; a third number, as in 8:1.9:2500000, is a budget",
        "Stages",
        FUTURE,
    )

    criteria: FilePath | Standard = option(  # noqa: RUF009
        DEFAULT_CRITERIA,
        Kind("NAME", "str or path", str, is_file=is_a_file),
        "a standard's limits beside the default ones: washington, texas, silverton or FILE.toml; "
        "none: the textbook problem, under the limits given alone, which is not fit for building",
        "Criteria",
        LIMITS,
    )
    min_pressure: float | str | None = option(
        None,
        PRESSURE,
        "the least at every junction: 30m, 100ft, 40psi, 3bar or 300kPa",
        "Least pressure",
        LIMITS,
    )
    max_pressure: float | str | None = option(
        None, PRESSURE, "the greatest at every junction, at rest too", "Greatest pressure", LIMITS
    )
    idle_pressure: float | str | None = option(
        None,
        PRESSURE,
        "the least at junctions without a demand, in place of that",
        "Least pressure without a demand",
        LIMITS,
    )
    demand_nodes_only: bool = option(
        False,
        FLAG,
        "exempt junctions without a demand from those",
        "Junctions without a demand are exempt",
        LIMITS,
    )
    pressures: Sequence[PressureLimit] = option(
        (),
        table(PressureLimit, tables.read_pressures),
        "limits by junction, which prevail: node,min_pressure_head,max_pressure_head, in m or ft",
        group=LIMITS,
    )
    max_velocity: float | str | None = option(
        None,
        SPEED,
        "in every pipe: 2m/s or 6ft/s (default: 3m/s, and 5m/s in a fire, or its speed today)",
        "Greatest velocity",
        LIMITS,
    )
    min_velocity: float | str | None = option(
        None, SPEED, "in each sized pipe, when busiest", "Least velocity, when busiest", LIMITS
    )
    max_gradient: float | None = option(
        None,
        GRADIENT,
        "head loss in 1,000: m/km or ft/1000 ft",
        "Greatest gradient",
        LIMITS,
        GRADIENTS,
    )
    min_diameter: float | str | None = option(
        None, SIZE, "the least bore to lay: 100mm or 4in", "Least main", LIMITS
    )
    surge: float | str | None = option(
        None, PRESSURE, "an allowance that each class must bear too", "Allowance for surge", LIMITS
    )

    duration: float | None = option(
        None, DURATION, "hours to run: 72, 72h, 72:00 or 3d", "Duration", TIME, (1 / 60, 24.0 * 366)
    )
    steady: bool = option(False, FLAG, "check the peak demand alone", "The peak alone", TIME)
    hours: Sequence[float] = option(
        (),
        HOURS,
        "check the peak and these instants alone: 3,18:30 or 0-23",
        "Hours checked besides the peak",
        TIME,
    )

    fire_flows: Sequence[FireFlow] = option(
        (),
        table(FireFlow, tables.read_fire_flows),
        "a table of node,flow,min_pressure_head: one fire a row",
        group=EMERGENCIES,
    )
    fire_everywhere: float | None = option(
        None,
        amount("FLOW", "{units.name}"),
        "at each junction in turn, in the network's flow unit",
        "Fire at each junction in turn",
        EMERGENCIES,
        FLOWS,
    )
    fire_pressure: float | str | None = option(
        None,
        PRESSURE,
        "the least in a fire (default: 14m)",
        "Least pressure in a fire",
        EMERGENCIES,
    )
    fire_max_pressure: float | str | None = option(
        None,
        PRESSURE,
        "the greatest then (default: as usual)",
        "Greatest pressure in a fire",
        EMERGENCIES,
    )
    fire_max_velocity: float | str | None = option(
        None,
        SPEED,
        "the greatest then (default: as usual)",
        "Greatest velocity in a fire",
        EMERGENCIES,
    )
    fire_max_gradient: float | None = option(
        None, GRADIENT, "the greatest then", "Greatest gradient in a fire", EMERGENCIES, GRADIENTS
    )
    fire_duration: float | None = option(
        None,
        DURATION,
        "hours of fire flow that the tanks must hold",
        "Duration of a fire",
        EMERGENCIES,
        (1 / 60, 240.0),
    )
    fire_empty_tanks: bool = option(
        False,
        FLAG,
        "a fire finds the tanks drawn right down",
        "Fires with empty tanks",
        EMERGENCIES,
    )
    hydrant_diameter: float | str | None = option(
        None,
        SIZE,
        "the least bore to lay to a fire's junction",
        "Least main at a hydrant",
        EMERGENCIES,
    )
    outages: bool = option(
        False, FLAG, "close each pipe and each pump in turn", "Outages", EMERGENCIES
    )
    outage_pressure: float | str | None = option(
        None, PRESSURE, "the least then (default: 14m)", "Least pressure in an outage", EMERGENCIES
    )
    outage_max_pressure: float | str | None = option(
        None, PRESSURE, "the greatest then", "Greatest pressure in an outage", EMERGENCIES
    )
    outage_max_velocity: float | str | None = option(
        None, SPEED, "the greatest then", "Greatest velocity in an outage", EMERGENCIES
    )
    outage_max_gradient: float | None = option(
        None,
        GRADIENT,
        "the greatest then",
        "Greatest gradient in an outage",
        EMERGENCIES,
        GRADIENTS,
    )

    project: str | None = option(None, TEXT, "its name, for the report", group=PROJECT)
    client: str | None = option(None, TEXT, "for the report", group=PROJECT)
    currency: str | None = option(None, TEXT, "of the prices, as in EUR", group=PROJECT)

    def __post_init__(self) -> None:
        if standard := self.standard_of(self.criteria):
            unset = standard.limits.keys() - self.given()
            vars(self).update({name: standard.limits[name] for name in unset}, criteria=standard)
        super().__post_init__()
        if self.min_pressure is None and not self.pressures:
            raise InputError("give the limits: min_pressure (as in 30m or 40psi), or by junction")
        for hour in self.hours:
            if not 0 <= hour <= MAX_HOUR:
                raise InputError(f"hours: found hour {hour:g}, expected 0 to {MAX_HOUR:,}")
        self._refuse_contradictions()
        self._refuse_clashes_with_plant()

    @classmethod
    def standard_of(cls, criteria: FilePath | Standard) -> Standard | None:
        """It may set any limit that is not a table or a flow."""
        if isinstance(criteria, Standard):
            return criteria
        if criteria in (DEFAULT_CRITERIA, NO_CRITERIA):
            return None
        limits = {
            name: declared
            for name, declared in cls.options()
            if declared.group in (LIMITS, EMERGENCIES)
            and not (declared.kind.read or name in ("criteria", "fire_everywhere"))
        }
        return read_standard(criteria, limits)

    @property
    def standard(self) -> Standard | None:
        return self.standard_of(self.criteria)

    @property
    def has_greatest_pressure(self) -> bool:
        by_junction = any(limit.maximum is not None for limit in self.pressures)
        return by_junction or self.max_pressure is not None

    @property
    def has_fires(self) -> bool:
        return self.fire_everywhere is not None or len(self.fire_flows) > 0

    @property
    def is_textbook(self) -> bool:
        """Whether the default criteria are set aside."""
        return self.criteria == NO_CRITERIA

    @property
    def has_prices(self) -> bool:
        """Whether anything may be built."""
        return any(len(getattr(self, name)) for name in ("costs", *PRICED))

    @property
    def has_growth(self) -> bool:
        return self.growth != 1 or len(self.local_growth) > 0

    @property
    def has_ageing(self) -> bool:
        return self.ageing != 1 or len(self.local_ageing) > 0

    @property
    def stated_pressure(self) -> float | str | None:
        """The first pressure that is the user's own: results are worded in its unit."""
        given = (self.min_pressure, self.fire_pressure, self.outage_pressure)
        return next((each for each in given if each not in (None, EMERGENCY_PRESSURE)), None)

    @property
    def instants_only(self) -> bool:
        """Whether the user has asked for steady states in place of a run over time."""
        return self.steady or (len(self.hours) > 0 and self.duration is None)

    def _refuse_clashes_with_plant(self) -> None:
        if self.needs_span and self.instants_only:
            raise InputError("steady, hours: controls, starts, ages and power failures need time")
        if self.split and self.has_plant:
            raise InputError("split: cannot be had with a choice of plant or controls")
        if self.stages and self.annual:
            raise InputError("annual: cannot be had with stages, whose prices are lump sums")
        if self.annual and (self.years is not None or self.interest is not None):
            raise InputError("annual: prices by the year need neither years nor interest")
        if (self.annual or self.peak_factor) and self.energy_price is None and not self.has_plant:
            raise InputError("annual and peak_factor are for the cost of energy: give energy_price")

    def _refuse_contradictions(self) -> None:
        has_terms = self.years is not None or self.interest is not None
        has_groups = any(rule.group for rule in self.pipe_rules)
        if self.steady and self.duration is not None:
            raise InputError("duration: a steady design has none; give one or the other")
        standard = self.standard.limits if self.standard else {}
        for name in self.given():
            if name in OF_A_FIRE and name not in standard and not self.has_fires:
                raise InputError(f"{name} needs a fire: give fire_everywhere or fire_flows")
            if name in _OF_AN_OUTAGE and name not in standard and not self.outages:
                raise InputError(f"outages: must be asked for, if {name} is to apply")
        if self.stages:
            refuse_unsound(self.stages, self.years, has_growth=self.has_growth, split=self.split)
        if has_terms and self.energy_price is None and not (self.stages or self.has_plant):
            raise InputError("years and interest are for the worth of energy: give energy_price")
        if len({scenario.name for scenario in self.scenarios}) < len(self.scenarios):
            raise InputError("scenarios: two have the same name")
        if self.split and self.existing:
            raise InputError("split: is for pipes laid anew, not for those that exist")
        if self.split and has_groups:
            raise InputError("split: cannot be had with groups, whose pipes take one size")
