"""Subroutine DEMCAP: each node's demand in a given year."""

from typing import NamedTuple

from cardio.network import UNITS
from cardio.schaake_lai import DpDeck
from legacy_ports.schaake_lai.laws import Cfs

CFS_PER_MGD = UNITS["MGD"].cubic_metres_per_second / UNITS["CFS"].cubic_metres_per_second
SPARE_SUPPLY: Cfs = 100.0

# New York's figures, which the listing has built in.
LISTED_GALLONS = 150.0
"""A head a day. Times millions of people it gives million gallons a day."""
LISTED_RATIO = 1.5
"""The listing multiplies million gallons a day by this and uses the product as cfs."""
BASE_YEAR = 1970
PRICE_LIFE = 12
"""Years: prices change after 1982."""

MOST_GALLONS = 1e5
LAST_YEAR = 9999


class Outlook(NamedTuple):
    """What the monitor needs and its deck does not hold.

    A million people draw `ratio` x `gallons` cfs. Work after `price_change_year` has the deck's
    later price.
    """

    gallons: float = LISTED_GALLONS
    ratio: float = LISTED_RATIO
    base_year: int = BASE_YEAR
    price_change_year: int = BASE_YEAR + PRICE_LIFE
    is_price_date_given: bool = False

    @classmethod
    def of(
        cls, demand_per_head: float | None, base_year: int, price_change_year: int | None
    ) -> "Outlook":
        """From the options of `expand`. A demand that is given is converted exactly."""
        for name, value, low, high in (
            ("demand per head", demand_per_head, 0.01, MOST_GALLONS),
            ("base year", base_year, 0, LAST_YEAR),
            ("year of the change of prices", price_change_year, base_year, LAST_YEAR),
        ):
            if value is not None and not low <= value <= high:
                raise ValueError(f"the {name} must be from {low:g} to {high:g}, not {value:g}")
        outlook = cls(base_year=base_year, price_change_year=base_year + PRICE_LIFE)
        if demand_per_head is not None:
            outlook = outlook._replace(gallons=demand_per_head, ratio=CFS_PER_MGD)
        if price_change_year is not None:
            outlook = outlook._replace(
                price_change_year=price_change_year, is_price_date_given=True
            )
        return outlook

    @property
    def demand_per_head(self) -> float:
        """US gallons a day that the pipes carry for each person."""
        return self.gallons * (self.ratio / CFS_PER_MGD)


def growth_rate(deck: DpDeck) -> float:
    """The linear growth of the population: a fraction of its first value each year."""
    return (deck.final_population - deck.population) / (deck.population * deck.horizon)


def demcap(deck: DpDeck, outlook: Outlook, years: float) -> tuple[Cfs, ...]:
    """Demands so many years after the base year. The first node is the source."""
    growth = 1 + growth_rate(deck) * years
    demands = []
    for number in deck.locations[1:]:
        borough = deck.boroughs[number - 1]
        population = borough.population * growth
        average_demand = outlook.gallons * population / borough.nodes
        demands.append(outlook.ratio * average_demand)
    supply = sum(demands) + SPARE_SUPPLY
    return (-supply, *demands)
