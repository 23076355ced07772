"""What a designer supplies: the system, the prices and the rule that turns acres into flow.

Stations, lengths and elevations are in feet, diameters in inches and flows in ft³/s.
"""

from bisect import bisect_left
from dataclasses import dataclass
from enum import IntEnum

from cardio.cards.checked import CheckedRecord
from cardio.errors import InputError

STANDARD_SIZES = tuple(map(float, (*range(4, 12, 2), *range(12, 54, 3), *range(54, 121, 6))))
CLASS_STEP = 25  # ft of head from one pipe class to the next
TANK_MARK = 0.09  # punched as a required head on the main, it says "the tank stands here"
DEFAULT_TEE_LOSS = 2.0  # ft
DEFAULT_PUMP_FACTOR = 0.48
DEFAULT_HEAD_TOLERANCE = 1.0  # ft


class SystemType(IntEnum):
    """Where the head comes from: ITYPE of the system deck.

    Attributes
    ----------
    GRAVITY
        A canal of known level.
    TANK_AT_PUMP
        An elevated tank beside the pumping plant; its level is computed.
    KNOWN_TANK
        A pump lifts water along the main to a tank of known level.
    COMPUTED_TANK
        The same, but the level is computed.
    """

    GRAVITY = 1
    TANK_AT_PUMP = 2
    KNOWN_TANK = 3
    COMPUTED_TANK = 4

    @property
    def has_rising_main(self) -> bool:
        """Whether the main climbs from a pump to a tank."""
        return self in (SystemType.KNOWN_TANK, SystemType.COMPUTED_TANK)


@dataclass(frozen=True, slots=True, kw_only=True)
class Station:
    """A delivery, a junction or a plain point on a lateral: one station card.

    Parameters
    ----------
    station : float
        The surveyed station, in feet.
    acres : float
        The area that the delivery serves; not used at a junction.
    required_head : float
        The grade line required, as an elevation in feet. On the main, 0.09 marks the tank.
    ground : float
        The natural ground, in feet.
    equation : float
        Feet added to the difference of stations to give the length of the reach downstream.
    delivery_size : float
        In inches; used only if the system's `delivery_sizes_given`.
    sub : int, optional
        The index, in `System.laterals`, of the lateral that leaves here.
    """

    station: float
    acres: float = 0.0
    required_head: float = 0.0
    ground: float = 0.0
    equation: float = 0.0
    delivery_size: float = 0.0
    sub: int | None = None

    def length_to(self, following: "Station") -> float:
        """The length of the reach from this station to the next."""
        return round(following.station - self.station + self.equation, 2) + 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Lateral:
    """One line of pipe: the main or a sub.

    Parameters
    ----------
    name : str
        As the reports print it.
    stations : tuple of Station
        Two or more, from upstream; no sub leaves at the last.
    has_valve : bool
        Whether there is a valve at a sub's entry.
    total_entry_loss : float
        Feet lost in all the entries from the main to this sub; 0 for `System.tee_loss` in each.
    entry_loss : float
        Feet lost in its own entry, if the total is given.
    """

    name: str
    stations: tuple[Station, ...]
    has_valve: bool = True
    total_entry_loss: float = 0.0
    entry_loss: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class System(CheckedRecord):
    """A branching pipe system: the system deck of Kinney (1975). Heads and levels are in feet.

    Parameters
    ----------
    system_type : SystemType
        Where the head comes from.
    laterals : tuple of Lateral
        The main, then each sub followed at once by its own subs, to any depth.
    total_flow : float
        Into the system, in ft³/s. It enters Eqs. 18 and 22, and must agree with the flow rule.
    cost_exponent, cost_factor : float
        x and y of the cost curve y D^x, in dollars a foot with D in feet.
    source_head, class_elevation : float
        For gravity: the level of the canal, and the highest grade line that pipes must bear.
    tank_level : float
        The level of a known tank, or the least level of a computed one.
    pump_factor : float
        CP of the economic diameter; for gravity, where the search for it starts.
    head_tolerance : float
        How near that search must come to `source_head`.
    tee_loss : float
        The head lost at the entry of a sub.
    cover : float
        Earth over the pipe, in feet.
    added_head : float
        Added to every required head.
    small_pipe_coefficient, big_pipe_coefficient : float
        Scobey's Cs up to 22 inches, and above.
    least_diameter : float
        The smallest size allowed, in inches.
    delivery_sizes_given : bool
        Whether the stations give the sizes of their deliveries.
    trace : bool
        Whether to report the preliminary passes.
    print_to_output : bool
        ITAP, which orders the lines of the original listing and does nothing else.
    passes_made : int
        The times that OUTFIL has been written.
    """

    system_type: SystemType
    laterals: tuple[Lateral, ...]
    total_flow: float
    cost_exponent: float
    cost_factor: float = 0.0
    source_head: float = 0.0
    class_elevation: float = 0.0
    tank_level: float = 0.0
    pump_factor: float = DEFAULT_PUMP_FACTOR
    head_tolerance: float = DEFAULT_HEAD_TOLERANCE
    tee_loss: float = DEFAULT_TEE_LOSS
    cover: float = 0.0
    added_head: float = 0.0
    small_pipe_coefficient: float = 0.345
    big_pipe_coefficient: float = 0.370
    least_diameter: float = STANDARD_SIZES[0]
    delivery_sizes_given: bool = False
    trace: bool = False
    print_to_output: bool = False
    passes_made: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Prices(CheckedRecord):
    """The installed cost of pipe: the price deck, PIPRIC.

    Parameters
    ----------
    smallest_size : float
        The diameter of the first column, in inches; the standard sizes follow.
    table : tuple of tuple of float
        Dollars a foot: `table[i][j]` is for a head class of 25 (i + 1) ft and `sizes[j]`. A price
        of zero means that the pipe cannot be had.
    title : str
        Any remark.
    """

    smallest_size: float
    table: tuple[tuple[float, ...], ...]
    title: str = ""

    @property
    def sizes(self) -> tuple[float, ...]:
        """The diameters of the table's columns."""
        return STANDARD_SIZES[STANDARD_SIZES.index(self.smallest_size) :][: len(self.table[0])]

    def of_class(self, head_class: int) -> dict[float, float]:
        """The price of each size that can be had in a head class."""
        row = head_class // CLASS_STEP - 1
        prices = self.table[row] if 0 <= row < len(self.table) else ()
        return {size: price for size, price in zip(self.sizes, prices, strict=False) if price > 0}


@dataclass(frozen=True, slots=True, kw_only=True)
class FlowTable(CheckedRecord):
    """A flow rule: straight lines through the origin and through each (acres, flow) in turn.

    Parameters
    ----------
    acres : tuple of float
        Areas, in rising order, up to that of the whole system at least.
    flows : tuple of float
        The flow that serves each, in ft³/s.

    Examples
    --------
    >>> FlowTable(acres=(100.0, 300.0), flows=(2.0, 5.0))(200.0)
    3.5
    """

    acres: tuple[float, ...]
    flows: tuple[float, ...]

    def __call__(self, acres: float) -> float:
        """The flow that serves so many acres."""
        above = bisect_left(self.acres, round(acres, 6))
        if above == len(self.acres):
            raise InputError(
                f"the flow rule's table ends at {self.acres[-1]:g} acres, "
                f"but a pipe serves {acres:g}"
            )
        low_acres, low_flow = (self.acres[above - 1], self.flows[above - 1]) if above else (0, 0)
        if self.acres[above] == low_acres:
            return 0.0
        rate = (self.flows[above] - low_flow) / (self.acres[above] - low_acres)
        return low_flow + rate * (acres - low_acres)
