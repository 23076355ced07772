"""The system deck: two cards of constants, then the laterals, each sub in place at its junction."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from cardio.cards.checked import RecordChecks
from cardio.cards.deck import DeckFormat
from cardio.cards.fields import Blanks
from cardio.cards.layout import (
    NON_NEGATIVE,
    Allowed,
    CardEntry,
    Field,
    Layout,
    SkippedColumns,
    between,
    one_of,
)
from cardio.cards.reader import Card, Reader
from cardio.errors import InputError, wrong_value
from cardio.files import FilePath
from cardio.kinney.records import (
    DEFAULT_HEAD_TOLERANCE,
    DEFAULT_PUMP_FACTOR,
    DEFAULT_TEE_LOSS,
    STANDARD_SIZES,
    TANK_MARK,
    Lateral,
    Station,
    System,
    SystemType,
)

LAST_STATION = 0  # in place of the level
START, STOP = 9, 8
ELEVATION = between(-9999, 99999)
DISTANCE = between(-999_999, 9_999_999)
LOSS = between(0, 99999)
PUMP_FACTORS = 0.01, 10.0  # the least and the greatest
TOTAL_FLOWS = 0.001, 100_000  # likewise, ft³/s
_COEFFICIENT = between(0.05, 2)
_STANDARD = Allowed("a standard size: 4, 6 ... 12, 15 ... 54, 60 ...", STANDARD_SIZES.__contains__)


def _blank_or(low: float, high: float) -> Allowed:
    text = f"0, or a number from {low:g} to {high:g}"
    return Allowed(text, lambda value: value == 0 or low <= value <= high)


# fmt: off
PROJECT = Layout(
    "project",
    Field("tee_loss", "F5.2", "head lost at the entry of a sub; 0 stands for 2", unit="ft",
          legacy="TEELOS", allowed=between(0, 99), default=0.0),
    Field("cover", "F5.2", "earth over the pipe", unit="ft", legacy="PIPCOV",
          allowed=between(0, 99), default=0.0),
    Field("added_head", "F10.2", "added to every required head", unit="ft", legacy="DWSADD",
          allowed=between(-999, 999), default=0.0),
    Field("cost_exponent", "F10.2", "x of cost = y D^x", legacy="X", allowed=between(0.1, 10)),
    Field("cost_factor", "F10.2", "y of cost = y D^x, for Eq. 22 only", legacy="Y", default=0.0),
    Field("small_pipe_coefficient", "F10.2", "Scobey's coefficient up to 22 inches", legacy="CSS",
          allowed=_COEFFICIENT),
    Field("big_pipe_coefficient", "F10.2", "Scobey's coefficient of larger pipes", legacy="CSB",
          allowed=_COEFFICIENT),
    Field("least_diameter", "F10.2", "smallest size allowed", unit="in", legacy="PIPMIN",
          allowed=_STANDARD),
    Field("print_to_output", "I10", "not 0: print the DP report (it always is)", legacy="ITAP",
          default=0),
)
SYSTEM = Layout(
    "system",
    Field("delivery_sizes_given", "I5", "1: the station cards give the sizes of the deliveries",
          legacy="MDEL", default=0),
    Field("signal", "I5", "9, to start the job", legacy="SENTRY", allowed=one_of(START),
          default=START),
    Field("system_type", "I10",
          "1 gravity, 2 tank at the pump, 3 distant tank of known level, 4 of unknown level",
          legacy="ITYPE", allowed=one_of(1, 2, 3, 4)),
    Field("total_flow", "F10.2", "flow into the system", unit="cfs", legacy="TQP",
          allowed=between(*TOTAL_FLOWS)),
    Field("pump_factor", "F10.2", "factor of the economic diameter; 0 stands for 0.48",
          legacy="CP", allowed=_blank_or(*PUMP_FACTORS), default=0.0),
    Field("source_head", "F10.2", "water level at the source (type 1)", unit="ft", legacy="AVH1",
          allowed=ELEVATION, default=0.0),
    Field("class_elevation", "F10.2", "highest grade line, for pipe classes (type 1)", unit="ft",
          legacy="HVH1", allowed=ELEVATION, default=0.0),
    Field("tank_level", "F10.2", "water level in the tank (type 3); its least level (type 4)",
          unit="ft", legacy="TKWSEL", allowed=ELEVATION, default=0.0),
    Field("head_tolerance", "F5.2", "of the search for the pump factor; 0 stands for 1", unit="ft",
          legacy="GDIFF", allowed=LOSS, default=0.0),
    Field("trace", "I5", "1: print the preliminary passes", legacy="INPUT", default=0),
)
MAIN = Layout(
    "main",
    Field("name", "A30", "name of the main", legacy="LAT1", default=""),
    Field("passes_made", "I10", "times that OUTFIL has been written", legacy="IDUM",
          allowed=between(0, 9999), default=0),
)
STATION = Layout(
    "station",
    Field("delivery_size", "F5.2", "size of the delivery, if given", unit="in", legacy="DEL",
          allowed=between(0, 999), default=0.0),
    Field("level", "I5",
          "the lateral's level (1 for the main); one more where a sub leaves; 0 at its end",
          legacy="LA", allowed=NON_NEGATIVE),
    Field("station", "F10.3", "surveyed station", unit="ft", legacy="STA", allowed=DISTANCE),
    Field("acres", "F10.3", "area that the delivery serves", unit="acres", legacy="AC",
          allowed=_blank_or(0.001, 1_000_000), default=0.0),
    Field("required_head", "F10.3", "grade line required; .09 marks the tank on the main",
          unit="ft", legacy="HGR", allowed=ELEVATION, default=0.0),
    Field("ground", "F10.3", "natural ground", unit="ft", legacy="GS", allowed=ELEVATION,
          default=0.0),
    Field("equation", "F10.3", "station equation, added to the length of the next reach",
          unit="ft", legacy="EQ", allowed=DISTANCE, default=0.0),
)
SUB = Layout(
    "sub",
    Field("name", "A20", "name of the sub", legacy="LAT2", default=""),
    Field("no_valve", "I10", "0 if there is a valve at the entry", legacy="IVALVE", default=0),
    Field("total_entry_loss", "F8.2", "lost in all entries from the main; 0: the tee loss in each",
          unit="ft", legacy="TLOSS", allowed=LOSS, default=0.0),
    Field("entry_loss", "F8.2", "lost in this entry, if the total is given", unit="ft",
          legacy="TOSS", allowed=LOSS, default=0.0),
)
END = Layout(
    "end_of_job",
    SkippedColumns(5),
    Field("signal", "I5", "8; the card may be left out", legacy="SENTRY", default=STOP),
)
# fmt: on

_STATION_VALUES = tuple(name for name in STATION.fields if name != "level")
_LEVEL_HINT = "a lateral ends with level 0, and a sub's name card follows its junction at once"


@dataclass
class _LateralCards:
    """A lateral as it is being read."""

    name: Card
    cards: list[Card] = field(default_factory=list)
    subs: list[int | None] = field(default_factory=list)

    def record(self) -> Lateral:
        stations = tuple(
            Station(sub=sub, **{name: card[name] for name in _STATION_VALUES})
            for card, sub in zip(self.cards, self.subs, strict=True)
        )
        if self.name.layout is MAIN:
            return Lateral(name=self.name["name"], stations=stations)
        return Lateral(
            name=self.name["name"],
            stations=stations,
            has_valve=not self.name["no_valve"],
            total_entry_loss=self.name["total_entry_loss"],
            entry_loss=self.name["entry_loss"],
        )


def _parse(cards: Reader) -> System:
    project, system = cards.take(PROJECT), cards.take(SYSTEM)
    read = _take_laterals(cards)
    if cards.has(END) or not (cards.is_namelist or cards.at_end):
        end = cards.take(END)
        if end["signal"] != STOP:
            hint = "the main has ended above, at a station of level 0; a file holds one system"
            end.reject("signal", f"{STOP}, to end the job", hint=hint)
    laterals = tuple(each.record() for each in read)
    for each, lateral in zip(read, laterals, strict=True):
        _check_lateral(each, lateral)
    if "system_type" not in system.bad:
        _check_source(system, read[0])
    cards.checkpoint()
    if not any(a.length_to(b) for each in laterals for a, b in pairwise(each.stations)):
        cards.fail("every reach has a length of 0, so there is no pipe to size")
    if not any(s.acres and s.sub is None for each in laterals for s in each.stations):
        cards.fail("no delivery has any acres, so there is no flow to carry")
    if not project["tee_loss"] and not project.is_blank("tee_loss"):
        project.warn(f"0 stands for {DEFAULT_TEE_LOSS:g} ft; for no loss, give 0.001", "tee_loss")
    return System(
        system_type=SystemType(system["system_type"]),
        laterals=laterals,
        total_flow=system["total_flow"],
        cost_exponent=project["cost_exponent"],
        cost_factor=project["cost_factor"],
        source_head=system["source_head"],
        class_elevation=system["class_elevation"],
        tank_level=system["tank_level"],
        pump_factor=system["pump_factor"] or DEFAULT_PUMP_FACTOR,
        head_tolerance=system["head_tolerance"] or DEFAULT_HEAD_TOLERANCE,
        tee_loss=project["tee_loss"] or DEFAULT_TEE_LOSS,
        cover=project["cover"],
        added_head=project["added_head"],
        small_pipe_coefficient=project["small_pipe_coefficient"],
        big_pipe_coefficient=project["big_pipe_coefficient"],
        least_diameter=project["least_diameter"],
        delivery_sizes_given=system["delivery_sizes_given"] == 1,
        trace=system["trace"] == 1,
        print_to_output=project["print_to_output"] != 0,
        passes_made=read[0].name["passes_made"],
    )


def _take_laterals(cards: Reader) -> list[_LateralCards]:
    laterals = [_LateralCards(cards.take(MAIN))]
    unfinished = laterals.copy()  # from the main down to the lateral in hand
    while unfinished:
        lateral, level = unfinished[-1], len(unfinished)
        card = cards.take(STATION)
        if card["level"] not in (LAST_STATION, level, level + 1):
            expected = f"{level}, or {level + 1} at a junction, or 0 at the last station"
            card.reject("level", expected, hint=_LEVEL_HINT)
        elif card["level"] == LAST_STATION and not lateral.cards:
            card.reject("level", f"{level}: a lateral has two stations or more", hint=_LEVEL_HINT)
        card.require("level")
        lateral.cards.append(card)
        lateral.subs.append(len(laterals) if card["level"] > level else None)
        if card["level"] > level:
            laterals.append(_LateralCards(cards.take(SUB)))
            unfinished.append(laterals[-1])
        elif card["level"] == LAST_STATION:
            unfinished.pop()
    return laterals


def _check_lateral(read: _LateralCards, lateral: Lateral) -> None:
    pairs = zip(pairwise(read.cards), pairwise(lateral.stations), strict=True)
    for (card_before, card), (before, station) in pairs:
        if before.length_to(station) < 0 and not card_before.bad:
            least = before.station - before.equation
            hint = "stations rise along a lateral, unless an equation makes up the difference"
            card.reject("station", f"{least:.10g} or more", hint=hint)
    if lateral.stations[-1].equation:
        read.cards[-1].warn("is not used: no reach follows the last station", "equation")
    if lateral.entry_loss and not lateral.total_entry_loss:
        read.name.warn("is not used, as total_entry_loss is 0", "entry_loss")


def _check_source(system: Card, main: _LateralCards) -> None:
    kind = SystemType(system["system_type"])
    needed = {
        SystemType.GRAVITY: ("source_head", "class_elevation"),
        SystemType.KNOWN_TANK: ("tank_level",),
    }.get(kind, ())
    for name in needed:
        if not system[name]:
            system.reject(name, f"an elevation other than 0 in a system of type {kind:d}")
    if not kind.has_rising_main:
        if system["tank_level"]:
            system.warn(f"is not used in a system of type {kind:d}", "tank_level")
        return
    marked = [card for card in main.cards if card["required_head"] == TANK_MARK]
    if not marked and not any(card.bad for card in main.cards):
        hint = f"give the tank's station on the main a required head of {TANK_MARK}"
        system.reject("system_type", "1 or 2, as no station is marked as the tank's", hint=hint)
    for card in marked[1:]:
        card.reject("required_head", f"one tank only; there is one on {marked[0].where}")


def _emit(system: System) -> Iterator[CardEntry]:
    for name in ("tee_loss", "pump_factor", "head_tolerance"):
        if not getattr(system, name):
            raise InputError(f"a {name} of 0 cannot be written: in a deck it means the default")
    return _entries(system)


def _emit_for_check(system: System) -> Iterator[CardEntry]:
    """The cards of a system whose laterals make a tree. Here 0 means 0, and not the default."""
    if system.pump_factor == 0 and system.system_type != SystemType.GRAVITY:
        raise wrong_value("System.pump_factor", 0, "a number above 0")
    _check_tree(system.laterals)
    return _entries(system)


def _check_tree(laterals: tuple[Lateral, ...]) -> None:
    """Each sub must leave at one station, and be listed in the order of a deck."""
    if not laterals:
        raise wrong_value("System.laterals", laterals, "the main, and then its subs")
    junctions: list[tuple[str, int]] = []  # of the subs still to come, the next one last
    for index, lateral in enumerate(laterals):
        path = f"System.laterals[{index}]"
        if index and not junctions:
            raise wrong_value(path, lateral.name, "a lateral that is the sub of an earlier station")
        if index and (junction := junctions.pop())[1] != index:
            hint = "each sub is followed at once by its own subs"
            raise wrong_value(*junction, f"{index}, the next of the laterals", hint)
        if len(lateral.stations) < 2:
            raise wrong_value(f"len({path}.stations)", len(lateral.stations), "2 or more")
        for at, station in reversed(list(enumerate(lateral.stations))):
            if station.sub is not None:
                junctions.append((f"{path}.stations[{at}].sub", station.sub))
                if at == len(lateral.stations) - 1:
                    raise wrong_value(*junctions[-1], "None at the last station")
    if junctions:
        raise wrong_value(*junctions[-1], "the index of a lateral that leaves nowhere else")


def _entries(system: System) -> Iterator[CardEntry]:
    for layout in (PROJECT, SYSTEM):
        yield layout.entry(
            **{name: START if name == "signal" else getattr(system, name) for name in layout.fields}
        )
    main = system.laterals[0]
    yield MAIN.entry(name=main.name, passes_made=system.passes_made or None)
    unfinished = [_stations_backwards(system, 0)]
    while unfinished:
        (path, station), level = unfinished[-1].pop(), len(unfinished)
        if not unfinished[-1]:
            unfinished.pop()
            level = LAST_STATION
        elif station.sub is not None:
            level += 1
        values = {name: getattr(station, name) or None for name in _STATION_VALUES}
        yield CardEntry(STATION, values | {"level": level, "station": station.station}, path)
        if station.sub is not None:
            sub = system.laterals[station.sub]
            yield SUB.entry(
                name=sub.name,
                no_valve=None if sub.has_valve else 1,
                total_entry_loss=sub.total_entry_loss or None,
                entry_loss=sub.entry_loss or None,
            )._replace(path=f"laterals[{station.sub}]")
            unfinished.append(_stations_backwards(system, station.sub))
    yield END.entry(signal=STOP)


def _stations_backwards(system: System, lateral: int) -> list[tuple[str, Station]]:
    """A lateral's stations from its last to its first, each with its path in the record."""
    numbered = enumerate(system.laterals[lateral].stations)
    return [(f"laterals[{lateral}].stations[{at}]", station) for at, station in numbered][::-1]


SYSTEM_DECK = DeckFormat(
    "kinney_system",
    title="Kinney system deck",
    command="kinney",
    layouts=(PROJECT, SYSTEM, MAIN, STATION, SUB, END),
    parse=_parse,
    emit=_emit,
    checks=RecordChecks(System, emit=_emit_for_check),
)


def read_system(path: FilePath, *, blanks: Blanks | None = None) -> System:
    """Read a system deck.

    Parameters
    ----------
    path : str or path
        Cards or a namelist; `-` is standard input.
    blanks : {"zero", "ignore"}, optional
        How to read blanks inside or after a number's digits; by default, an error where it matters.

    Returns
    -------
    System

    Raises
    ------
    InputError
        With the card, columns and field of every problem found.

    Examples
    --------
    >>> [lateral.name for lateral in read_system("fixtures/kinney/gravity.dat").laterals]
    ['MAIN', 'SUB 1', 'SUB 1-A', 'SUB 2']
    """
    return SYSTEM_DECK.read(path, blanks=blanks)
