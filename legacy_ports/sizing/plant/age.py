"""The age of the water over a span and its repeats."""

from cardio.epanet.engine import Engine
from legacy_ports.sizing.cases import SECONDS_PER_HOUR, DesignCase
from legacy_ports.sizing.run import WaterAge


def water_age(engine: Engine, case: DesignCase, most_steps: int) -> WaterAge:
    """The mean is taken at whole hours, and weighed by the demands then."""
    ages = engine.water_ages(case.length, most_steps * case.repeats)
    hourly, served = ages.times % SECONDS_PER_HOUR == 0, engine.description.is_served
    hours, drawn = ages.hours[hourly][:, served], ages.demands[hourly][:, served].clip(min=0.0)
    old = (drawn * hours * (hours >= (case.old_from or 0.0))).sum()
    return WaterAge(ages.hours.max(axis=0), float(old / (drawn.sum() or 1.0)))
