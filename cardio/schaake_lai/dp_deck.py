"""The deck of the expansion monitor (Figure 4-2): a network, a horizon and a growing population."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

from cardio.cards.checked import CheckedRecord, RecordChecks
from cardio.cards.deck import DeckFormat
from cardio.cards.fields import Blanks
from cardio.cards.layout import CardEntry, Field, Layout, between
from cardio.cards.reader import Card, Reader
from cardio.files import FilePath
from cardio.schaake_lai import limits, lp_deck
from cardio.schaake_lai.horizon import leftover_years, whole_intervals
from cardio.schaake_lai.lp_deck import (
    LpDeck,
    count_field,
    skip_file_number,
    take_network,
    take_some,
)

BASE_PRICE = 43.5
"""The price coefficient before any change (ALF75); later prices are relative to it."""


@dataclass(frozen=True, slots=True)
class Borough:
    """A district whose demand its nodes share alike (subroutine DEMCAP).

    Parameters
    ----------
    nodes : int
        The number by which its demand is divided.
    population : float
        Millions, in 1970.
    """

    nodes: int
    population: float


@dataclass(frozen=True, slots=True)
class DpDeck(CheckedRecord):
    """The input of `expand` (Figure 4-2). `DP_DECK` writes it.

    Parameters
    ----------
    horizon : float
        The years to be planned, from 1970.
    interval : float
        The years between states.
    discount_rate : float
        A fraction a year.
    network : LpDeck
        Its first node is the only source, and its demands are not used.
    population, final_population : float
        Millions in all, in 1970 and at the horizon. They set the linear rate of growth.
    boroughs : tuple of Borough
        The districts.
    locations : tuple of int
        Each node's borough, counted from 1. The source's is not used.
    later_price : float, default 43.5
        The price of work after 1982, where 43.5 is no change (ALF85).
    unused : float, default 0
        The first card's fourth field, which the program reads and never uses (G).
    """

    horizon: float
    interval: float
    discount_rate: float
    network: LpDeck
    population: float
    final_population: float
    boroughs: tuple[Borough, ...]
    locations: tuple[int, ...]
    later_price: float = BASE_PRICE
    unused: float = 0.0

    @property
    def intervals(self) -> int:
        """How many whole intervals the horizon holds."""
        return whole_intervals(self.horizon, self.interval)


_MILLIONS = between(1e-6, 1e4)

HORIZON = Layout(
    "horizon",
    Field("horizon", "F10.1", "planning horizon", unit="years", legacy="T", allowed=limits.YEARS),
    Field(
        "interval",
        "F10.1",
        "time between states",
        unit="years",
        legacy="DELT",
        allowed=limits.YEARS,
    ),
    Field("discount_rate", "F10.1", unit="a year", legacy="DR", allowed=limits.DISCOUNT_RATE),
    Field("unused", "F10.1", "read and never used", legacy="G", default=0.0),
    Field(
        "later_price",
        "F10.1",
        "price of later work, where 43.5 or blank is no change and 30.5 is 30% less",
        legacy="ALF85",
        allowed=limits.zero_or(1e-3, 1e6),
        default=BASE_PRICE,
    ),
)
POPULATION = Layout(
    "population",
    Field("population", "F10.1", "total in 1970", unit="millions", legacy="POI", allowed=_MILLIONS),
    Field(
        "final_population",
        "F10.1",
        "total at the horizon",
        unit="millions",
        legacy="POF",
        allowed=_MILLIONS,
    ),
    count_field("boroughs", "number of boroughs", "XND", 1, limits.MAX_NODES),
)
BOROUGH = Layout(
    "borough",
    Field(
        "nodes",
        "F10.3",
        "number of nodes that share its demand",
        legacy="XN",
        whole=True,
        allowed=between(0, limits.MAX_NODES),
    ),
    Field(
        "population",
        "F10.3",
        "population in 1970",
        unit="millions",
        legacy="POP",
        allowed=limits.zero_or(1e-6, 1e4),
    ),
)
LOCATION = Layout(
    "location",
    Field(
        "boroughs",
        "F5.1",
        "borough of each node in order; that of the first node, the source, is not used",
        legacy="XLOC",
        whole=True,
        repeat=10,
    ),
)


def _parse(cards: Reader) -> DpDeck:
    skip_file_number(cards)
    horizon = cards.take(HORIZON)
    if leftover := leftover_years(horizon):
        horizon.warn(f"the last {leftover:g} years are less than an interval, and are not planned")
    network, nodes = take_network(cards)
    if sources := [card for card in nodes[1:] if card["demand"] < 0]:
        sources[0].warn("only the first node is a source; this one gets a demand", "demand")
    population = cards.take(POPULATION)
    population.require("boroughs")
    boroughs = take_some(cards, BOROUGH, population["boroughs"], 1, limits.MAX_NODES)
    locations = cards.take_list(LOCATION, len(nodes))
    _check_locations(locations, boroughs)
    return DpDeck(
        **horizon.values | {"later_price": _later_price(horizon)},
        network=network,
        population=population["population"],
        final_population=population["final_population"],
        boroughs=tuple(Borough(**card.values) for card in boroughs),
        locations=locations["boroughs"],
    )


def _later_price(horizon: Card) -> float:
    """Figure 4-2 shows four fields and the program reads five, so the price is often missing."""
    if horizon["later_price"]:
        return float(horizon["later_price"])
    fourth = f"the fourth field, {horizon['unused']:g}, is never used; " * bool(horizon["unused"])
    horizon.warn(
        "there is no later price, which made later work free in 1969; prices are taken not to "
        f"change ({fourth}for 30% less, put 30.5 in the fifth field)",
        "later_price",
    )
    return BASE_PRICE


def _check_locations(locations: Card, boroughs: Sequence[Card]) -> None:
    numbers = locations["boroughs"]
    for index, number in enumerate(numbers[1:], start=1):
        if not 1 <= number <= len(boroughs):
            locations.reject("boroughs", f"a borough from 1 to {len(boroughs)}", index=index)
    located = Counter(numbers[1:])
    for number, card in enumerate(boroughs, start=1):
        if located[number] and not card["nodes"]:
            card.reject("nodes", f"{located[number]}, the number of nodes located in it")
        elif located[number] != card["nodes"]:
            card.warn(
                f"the demand of borough {number} is divided by {card['nodes']}, but the number of "
                f"nodes located in it is {located[number]}",
                "nodes",
            )


def _emit(deck: DpDeck) -> Iterator[CardEntry]:
    yield HORIZON.entry(**{name: getattr(deck, name) for name in HORIZON.fields})
    yield from lp_deck.entries(deck.network)
    yield POPULATION.entry(
        population=deck.population,
        final_population=deck.final_population,
        boroughs=len(deck.boroughs),
    )
    yield from (BOROUGH.entry(**asdict(borough)) for borough in deck.boroughs)
    yield LOCATION.entry(boroughs=deck.locations)


def _emit_for_check(deck: DpDeck) -> Iterator[CardEntry]:
    """The cards without the network's further patterns, which the monitor's deck cannot hold."""
    return (entry for entry in _emit(deck) if entry.layout is not lp_deck.PATTERN)


DP_DECK = DeckFormat(
    "dp_deck",
    title="Schaake & Lai DP deck",
    command="expand",
    layouts=(HORIZON, lp_deck.SIZES, lp_deck.PIPE, lp_deck.NODE, POPULATION, BOROUGH, LOCATION),
    parse=_parse,
    emit=_emit,
    checks=RecordChecks(
        DpDeck,
        paths={BOROUGH: "boroughs[{}]", LOCATION: "locations"},
        emit=_emit_for_check,
        also_allowed={"discount_rate": limits.NEGATIVE_RATE},
    ),
)


def read_dp_deck(path: FilePath, *, blanks: Blanks | None = None) -> DpDeck:
    """Read the input of `expand` (Figure 4-2).

    Parameters
    ----------
    path : str or path
        Cards or a namelist; "-" is standard input.
    blanks : {"zero", "ignore"}, optional
        How to read blanks inside or after digits on a card: as zeros, like FORTRAN IV, or not at
        all. By default they are an error where it matters.

    Returns
    -------
    DpDeck
        Times in years and populations in millions, with an `LpDeck`.

    Raises
    ------
    InputError
        With every problem found, and its place in the file.

    Examples
    --------
    >>> read_dp_deck("fixtures/schaake_lai/expansion_illustrative.dat").intervals
    4
    """
    return DP_DECK.read(path, blanks=blanks)
