"""The options of a design that concern its plant, how that runs, and its energy."""

from collections.abc import Sequence
from dataclasses import dataclass

from cardio.errors import InputError
from cardio.sizing import GeneratorSize, PumpModel, StationPump, TankOption, ValveOption
from cardio.sizing.plant import reader
from legacy_ports.sizing.declared import (
    DURATION,
    FLAG,
    IDS,
    PERCENT,
    Declared,
    amount,
    option,
    table,
)

PRICED = ("pumps", "tanks", "valves", "generators")
MOST_STARTS = 6  # of a pump in a day
LEVEL_STEP = 2.5  # percent of a tank's range

PLANT = "pumps, tanks, valves and controls (with no prices at all, the controls alone are chosen)"
RUNNING = "power failures, pump starts and water age"
ENERGY = "energy"


@dataclass(frozen=True, kw_only=True)
class PlantOptions(Declared):
    """The part of `Requirements` that is not about pipes."""

    pumps: Sequence[PumpModel] = option(
        (),
        table(PumpModel, reader(PumpModel)),
        "pumps that may replace or join any pump: name,flow,head,efficiency,cost, and perhaps "
        "shutoff_head, max_flow, min_head, power",
        group=PLANT,
    )
    stations: Sequence[StationPump] = option(
        (),
        table(StationPump, reader(StationPump)),
        "a table of pump and any of station, power (rated, in kW), added (most beside it: 1)",
        group=PLANT,
    )
    tanks: Sequence[TankOption] = option(
        (),
        table(TankOption, reader(TankOption)),
        "volume,cost that may be added to any tank, or to the tank named; a new tank has "
        "node,floor,depth too",
        group=PLANT,
    )
    valves: Sequence[ValveOption] = option(
        (),
        table(ValveOption, reader(ValveOption)),
        "pressure-reducing valves to set or to fit: valve,min_setting,max_setting, and perhaps "
        "pipe, node, diameter, cost",
        group=PLANT,
    )
    generators: Sequence[GeneratorSize] = option(
        (),
        table(GeneratorSize, reader(GeneratorSize)),
        "standby generators on offer for each station: power,cost",
        group=PLANT,
    )
    controls: bool = option(
        False,
        FLAG,
        "choose the tank levels at which pumps and valves switch, by tariff period",
        "Controls are chosen",
        PLANT,
    )
    level_step: float | None = option(
        None,
        PERCENT,
        f"between those levels, in percent of a tank's range (default: {LEVEL_STEP:g})",
        "Step between switching levels",
        PLANT,
        (0.5, 50.0),
    )

    power_failure: float | None = option(
        None,
        DURATION,
        "hours without power, from any whole hour, in which the limits still hold",
        "Power failure",
        RUNNING,
        (1 / 60, 168.0),
    )
    standby_pumps: Sequence[str] = option(
        (), IDS, "these pumps have standby power", "Pumps on standby power", RUNNING
    )
    max_starts: float | None = option(
        None,
        amount("N"),
        f"of a pump in any day (default: {MOST_STARTS}, where controls are chosen)",
        "Most starts of a pump in a day",
        RUNNING,
        (1.0, 1000.0),
    )
    max_age: float | None = option(
        None, DURATION, "of the water drawn: 72h or 3d", "Greatest water age", RUNNING, (0.01, 1e5)
    )
    max_mean_age: float | None = option(
        None,
        DURATION,
        "limit the mean age of the water drawn instead; water younger than max_age counts as 0",
        "Greatest mean water age",
        RUNNING,
        (0.001, 1e5),
    )

    energy_price: float | None = option(
        None,
        amount("PRICE", "a kWh"),
        "of a kWh: minimise the works plus the present worth of pumping energy (default, "
        "where plant or controls are chosen: the file's tariff)",
        "Price of energy",
        ENERGY,
        (0.0, 1e9),
    )
    years: float | None = option(
        None,
        amount("N"),
        "of pumping to pay for (default: 20, or until 20 after the last stage)",
        "Years of pumping",
        ENERGY,
    )
    interest: float | None = option(
        None, PERCENT, "percent a year (default: 5)", "Interest a year", ENERGY
    )
    annual: bool = option(
        False,
        FLAG,
        "the prices are by the year: add one year's energy",
        "Prices by the year",
        ENERGY,
    )
    peak_factor: float | None = option(
        None,
        amount("F"),
        "the time that is run uses F times the energy of an average one",
        "Peak factor of energy",
        ENERGY,
        (0.1, 10.0),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.generators or self.standby_pumps) and not self.power_failure:
            raise InputError("standby power is for a power failure: give power_failure")
        if self.level_step and not self.controls:
            raise InputError("level_step: is for controls that are chosen: give controls")
        if self.stations and not (self.pumps or self.generators):
            raise InputError("stations: are for the choice of pumps or generators: give either")

    @property
    def has_plant(self) -> bool:
        """Whether anything besides pipes is to be chosen."""
        return self.controls or any(len(getattr(self, name)) for name in PRICED)

    @property
    def needs_span(self) -> bool:
        """Whether something is asked that no steady state can tell."""
        limits = self.power_failure, self.max_starts, self.max_age, self.max_mean_age
        return self.controls or any(limits)
