"""The deck of the linear program (Chapter 2): a network with a head and a demand at each node."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace

from cardio.cards.checked import CheckedRecord, Id, RecordChecks
from cardio.cards.deck import DeckFormat
from cardio.cards.fields import Blanks
from cardio.cards.layout import CardEntry, Field, Layout, between
from cardio.cards.reader import Card, Reader
from cardio.files import FilePath
from cardio.schaake_lai import limits

CLASSES = 6
LEAST_EXISTING = 0.01
"""Inches. An existing diameter no larger than this stands for no pipe."""
USUAL_SCALE = 1000.0
INDICATORS = 3
"""The listing asks whether to print the counts, the data and the matrix."""


@dataclass(frozen=True, slots=True)
class Pipe:
    """A route for a new pipe, with the pipe that it already has, if any.

    Parameters
    ----------
    id : int
        The pipe's number.
    start, end : int
        The numbers of its two nodes, in either order: the heads set the direction of flow.
    length : float
        Feet.
    existing : float, default 0
        The existing diameter in inches; 0.01 or less stands for none.
    size_class : int, default 1
        The class, 1 to 6, whose slope prices the new pipe in the first pass (Eq. 2-16).
    """

    id: Id
    start: Id
    end: Id
    length: float
    existing: float = 0.0
    size_class: int = 1

    @property
    def exists(self) -> bool:
        """Whether the route has a pipe already."""
        return self.existing > LEAST_EXISTING


@dataclass(frozen=True, slots=True)
class Node:
    """A junction or a source, whose head is given.

    Parameters
    ----------
    id : int
        The node's number.
    demand : float
        Cfs; negative for the most that a source can supply.
    head : float
        Total head in feet.
    """

    id: Id
    demand: float
    head: float


@dataclass(frozen=True, slots=True)
class Pattern:
    """A further set of demands and heads that the same pipes must meet (Eqs. 2-24 to 2-30).

    Parameters
    ----------
    name : str
        Any but "base", which is the nodes' own pattern.
    demands : tuple of float
        Cfs, one for each node in the deck's order; negative for a source's supply.
    heads : tuple of float
        Total heads in feet, in the same order.
    """

    name: str
    demands: tuple[float, ...]
    heads: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class LpDeck(CheckedRecord):
    """The input of `ncost` (Appendix A). `LP_DECK` writes it.

    Parameters
    ----------
    pipes : tuple of Pipe
        The routes.
    nodes : tuple of Node
        The junctions and the sources.
    roughness : float
        The Hazen-Williams C of every pipe.
    scale : float, default 1000
        FACTOR, by which the linear program's variables are divided.
    patterns : tuple of Pattern, default ()
        Those to be met besides the nodes' own. Only a namelist can hold them.
    """

    pipes: tuple[Pipe, ...]
    nodes: tuple[Node, ...]
    roughness: float
    scale: float = USUAL_SCALE
    patterns: tuple[Pattern, ...] = ()

    @property
    def all_patterns(self) -> tuple[Pattern, ...]:
        """The nodes' own pattern, named "base", and then the others."""
        demands = tuple(node.demand for node in self.nodes)
        return (Pattern("base", demands, tuple(node.head for node in self.nodes)), *self.patterns)


def _number(name: str, meaning: str, legacy: str) -> Field:
    """The number of a pipe or of a node."""
    return Field(name, "F10.1", meaning, legacy=legacy, whole=True, allowed=limits.ID)


def count_field(name: str, meaning: str, legacy: str, least: int, most: int) -> Field:
    """How many cards of some kind follow."""
    allowed = between(least, most)
    return Field(name, "F10.1", meaning, legacy=legacy, whole=True, allowed=allowed, derived=True)


SIZES = Layout(
    "sizes",
    count_field("pipes", "number of pipes", "XNP", 1, limits.MAX_PIPES),
    count_field("nodes", "number of nodes", "XNN", 2, limits.MAX_NODES),
    Field("roughness", "F10.1", "Hazen-Williams C", legacy="HWC", allowed=limits.ROUGHNESS),
    Field(
        "scale",
        "F10.1",
        "scale factor of the linear program",
        legacy="FACTOR",
        allowed=between(1e-6, 1e12),
        default=USUAL_SCALE,
    ),
)
PIPE = Layout(
    "pipe",
    _number("id", "pipe number", "XIP"),
    _number("start", "node at one end; the heads set the direction of flow", "XJN"),
    _number("end", "node at the other end", "XKN"),
    Field("length", "F10.1", unit="ft", legacy="FL", allowed=limits.LENGTH),
    Field(
        "existing",
        "F10.1",
        "existing diameter (0 for none)",
        unit="in",
        legacy="EXD",
        allowed=between(0, 1e4),
        default=0.0,
    ),
    Field(
        "size_class",
        "F10.1",
        "first guess at the new diameter: 1 up to 60 in, 2 up to 120 in, ..., 6 over 300 in",
        legacy="ESDIA",
        whole=True,
        default=1,
    ),
)
NODE = Layout(
    "node",
    _number("id", "node number", "XIN"),
    Field(
        "demand",
        "F10.1",
        "demand, or a source's greatest supply as a negative number",
        unit="cfs",
        legacy="Q",
        allowed=limits.DEMAND,
        default=0.0,
    ),
    Field("head", "F10.1", "total head", unit="ft", legacy="H", allowed=limits.HEAD),
)
PATTERN = Layout(
    "pattern",
    Field("name", "A", "name of a further demand pattern", default=""),
    Field("demands", "F", "one for each node", unit="cfs", many=True, allowed=limits.DEMAND),
    Field(
        "heads",
        "F",
        "one for each node (by default the nodes' own)",
        unit="ft",
        many=True,
        allowed=limits.HEAD,
        default=None,
    ),
)


def take_some(
    cards: Reader, layout: Layout, count: int | None, least: int, most: int
) -> list[Card]:
    """Cards whose number is bounded, even in a namelist that states no count."""
    taken = cards.take_each(layout, count)
    if len(taken) < least or (len(taken) > most and not cards.is_record):
        cards.fail(f"found {len(taken)} &{layout.name} groups, expected from {least} to {most}")
    return taken


def check_links(links: Sequence[Card], nodes: Sequence[Card]) -> None:
    """No number is used twice, and each link joins two different nodes that have cards."""
    for group in (links, nodes):
        seen: set[int] = set()
        for card in group:
            if card["id"] in seen:
                card.reject("id", f"a number that no other {card.layout.title} has")
            if "id" not in card.bad:
                seen.add(card["id"])
    known = {card["id"] for card in nodes}
    all_read = not any("id" in card.bad for card in nodes)
    for link in links:
        for name in ("start", "end"):
            if all_read and link[name] not in known:
                link.reject(name, f"the number of a {nodes[0].layout.title} of this deck")
        if link["start"] == link["end"] and "start" not in link.bad:
            link.reject("end", "a node other than the start")


def skip_file_number(cards: Reader) -> None:
    """Both listings first ask which file holds the deck (IREAD)."""
    cards.skip_answers(1, "the input file number")


def take_network(cards: Reader) -> tuple[LpDeck, list[Card]]:
    """The sizes, pipe and node cards, which both decks have; and the node cards themselves."""
    sizes = cards.take(SIZES)
    sizes.require("pipes", "nodes")
    pipes = take_some(cards, PIPE, sizes["pipes"], 1, limits.MAX_PIPES)
    nodes = take_some(cards, NODE, sizes["nodes"], 2, limits.MAX_NODES)
    check_links(pipes, nodes)
    if odd := [card for card in pipes if not 0 <= card["size_class"] <= CLASSES]:
        odd[0].warn(
            f"a size class outside 1 to {CLASSES} is priced as class 1 in the first pass",
            "size_class",
        )
    deck = LpDeck(
        pipes=tuple(Pipe(**card.values) for card in pipes),
        nodes=tuple(Node(**card.values) for card in nodes),
        roughness=sizes["roughness"],
        scale=sizes["scale"],
    )
    return deck, nodes


def _parse(cards: Reader) -> LpDeck:
    skip_file_number(cards)
    deck, _ = take_network(cards)
    cards.skip_answers(INDICATORS, "the indicators of optional prints (see --print-matrix)")
    patterns = list(deck.all_patterns)
    for card in take_some(cards, PATTERN, None, 0, limits.MAX_PATTERNS):
        for name in ("demands", "heads"):
            if card[name] is not None and len(card[name]) != len(deck.nodes):
                card.reject(name, f"{len(deck.nodes)} values, one a node, not {len(card[name])}")
        name = card["name"] or str(len(patterns) + 1)
        if name in (pattern.name for pattern in patterns):
            card.reject("name", "a name that no other pattern has; the nodes' own is 'base'")
        patterns.append(Pattern(name, card["demands"], card["heads"] or patterns[0].heads))
    return replace(deck, patterns=tuple(patterns[1:]))


def entries(deck: LpDeck) -> Iterator[CardEntry]:
    """The deck's cards, in order."""
    yield SIZES.entry(
        pipes=len(deck.pipes), nodes=len(deck.nodes), roughness=deck.roughness, scale=deck.scale
    )
    yield from (PIPE.entry(**asdict(pipe)) for pipe in deck.pipes)
    yield from (NODE.entry(**asdict(node)) for node in deck.nodes)
    yield from (PATTERN.entry(**asdict(pattern)) for pattern in deck.patterns)


LP_DECK = DeckFormat(
    "lp_deck",
    title="Schaake & Lai LP deck",
    command="ncost",
    layouts=(SIZES, PIPE, NODE, PATTERN),
    parse=_parse,
    emit=entries,
    checks=RecordChecks(
        LpDeck, paths={PIPE: "pipes[{}]", NODE: "nodes[{}]", PATTERN: "patterns[{}]"}
    ),
)


def read_lp_deck(path: FilePath, *, blanks: Blanks | None = None) -> LpDeck:
    """Read the input of `ncost` (Appendix A).

    Parameters
    ----------
    path : str or path
        Cards or a namelist; "-" is standard input.
    blanks : {"zero", "ignore"}, optional
        How to read blanks inside or after digits on a card: as zeros, like FORTRAN IV, or not at
        all. By default they are an error where it matters.

    Returns
    -------
    LpDeck
        Lengths and heads in feet, diameters in inches, demands in cfs.

    Raises
    ------
    InputError
        With every problem found, and its place in the file.

    Examples
    --------
    >>> read_lp_deck("fixtures/schaake_lai/new_york.dat").nodes[1]
    Node(id=2, demand=92.4, head=295.4)
    """
    return LP_DECK.read(path, blanks=blanks)
