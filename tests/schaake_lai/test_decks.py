import random
import re
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cardio.errors import InputError, InputWarning
from cardio.schaake_lai import (
    DP_DECK,
    HEADS_DECK,
    LP_DECK,
    STAGING_DECK,
    Borough,
    DpDeck,
    LpDeck,
    Node,
    Pattern,
    Pipe,
)
from legacy_ports.common.errors import NoSolution
from legacy_ports.schaake_lai import allocate_heads, expand, ncost, staging
from tests.conftest import FIXTURES
from tests.schaake_lai import decks

FOLDER = FIXTURES / "schaake_lai"


def punchable(low, high):
    """Numbers of up to six digits, at any scale, so that each fits ten columns."""
    return st.floats(low, high).map(lambda number: float(f"{number:.6g}"))


SIGNED = st.one_of(st.just(0.0), punchable(0.01, 1e6), punchable(-1e6, -0.01))


@st.composite
def lp_decks(draw, demands=SIGNED):
    ids = draw(st.lists(st.integers(0, 10**8), min_size=2, max_size=13, unique=True))
    pipes = [
        Pipe(
            number,
            *draw(st.permutations(ids))[:2],
            length=draw(punchable(0.01, 1e8)),
            existing=draw(st.just(0.0) | punchable(0.01, 1e4)),
            size_class=draw(st.integers(0, 6)),
        )
        for number in draw(st.lists(st.integers(0, 10**8), min_size=1, max_size=4, unique=True))
    ]
    nodes = [Node(number, draw(demands), draw(SIGNED)) for number in ids]
    return LpDeck(tuple(pipes), tuple(nodes), draw(punchable(1, 1e4)), draw(punchable(0.01, 1e8)))


@st.composite
def dp_decks(draw):
    network = draw(lp_decks(demands=punchable(0.01, 1e6)))
    count = draw(st.integers(1, 8))
    places = [draw(st.integers(1, count)) for _ in network.nodes[1:]]
    interval = draw(st.integers(1, 40)) / 4
    millions = punchable(0.01, 1e4)
    return DpDeck(
        horizon=interval * draw(st.integers(1, 50)),
        interval=interval,
        discount_rate=draw(st.integers(0, 1000)) / 1000,
        network=network,
        population=draw(millions),
        final_population=draw(millions),
        boroughs=tuple(Borough(places.count(n + 1), draw(millions)) for n in range(count)),
        locations=(draw(st.integers(0, 9)), *places),
        later_price=draw(punchable(0.01, 1e6)),
        unused=draw(SIGNED),
    )


@settings(max_examples=30)
@given(lp_decks(), st.booleans())
def test_an_lp_deck_survives_writing_and_reading(deck, namelist):
    assert LP_DECK.loads(LP_DECK.dumps(deck, namelist=namelist)) == deck


@settings(max_examples=30)
@given(dp_decks(), st.booleans())
def test_a_dp_deck_survives_writing_and_reading(deck, namelist):
    assert DP_DECK.loads(DP_DECK.dumps(deck, namelist=namelist)) == deck


@pytest.mark.parametrize("seed", range(5))
def test_the_namelists_survive_writing_and_reading(seed):
    network = decks.lp_deck(seed, nodes=4)
    patterns = (Pattern("it's a fire", (-9.5, 0.0, 1 / 3, 2.0), (9.0, 8.0, 7.0, 1 / 7)),)
    for deck_format, deck in (
        (STAGING_DECK, decks.staging_deck(seed)),
        (HEADS_DECK, decks.heads_deck(seed)),
        (LP_DECK, replace(network, patterns=patterns)),
    ):
        assert deck_format.loads(deck_format.dumps(deck, namelist=True)) == deck


def test_further_patterns_are_not_dropped_on_the_way_to_cards():
    with pytest.raises(InputError, match="no place on a card"):
        LP_DECK.dumps(LP_DECK.read(FOLDER / "two_patterns.nml"))


def edited(name, old, new):
    text = (FOLDER / name).read_text()
    assert old in text
    return text.replace(old, new, 1)


NEW_YORK = (LP_DECK, "new_york.dat")
PATTERNS = (LP_DECK, "two_patterns.nml")
EXPANSION = (DP_DECK, "expansion_illustrative.dat")
STAGING = (STAGING_DECK, "table_3_2.nml")
TREE = (HEADS_DECK, "heads_branching.nml")


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        (NEW_YORK, " 2.0   11600.0", "77.0   11600.0", "card 2, columns 21-30.*end.*node of this"),
        (NEW_YORK, " 2.0   11600.0", " 1.0   11600.0", "other than the start"),
        (NEW_YORK, "11600.0", "    0.0", "card 2, columns 31-40.*length"),
        (NEW_YORK, "11600.0", "1.0E300", "length"),
        (NEW_YORK, "  3.0      92.4", "  2.0      92.4", "card 25.*no other node has"),
        (NEW_YORK, " 2.0       2.0       3.0", " 1.0       2.0       3.0", "no other pipe has"),
        (NEW_YORK, "21.0      20.0", "21.0      21.0", "expected node card 21 of 21"),
        (NEW_YORK, "21.0      20.0", "21.0      19.0", "expected the deck to end"),
        (NEW_YORK, "    1000.0", "", "card 1, columns 31-40.*scale"),
        (PATTERNS, "-100, 10, 50", "-100, 10", "3 values, one a node, not 2"),
        (PATTERNS, "'evening'", "'base'", "no other pattern has"),
        (EXPANSION, "40.0      10.0", "40.0      50.0", "fits the horizon"),
        (EXPANSION, "40.0      10.0", "40.0      0.01", "fits the horizon"),
        (EXPANSION, "0.03", " 3.0", "a fraction"),
        (EXPANSION, "  0.0  1.0  1.0", "  0.0  7.0  1.0", "columns 6-10.*a borough from 1 to 6"),
        (EXPANSION, "4.0    1.2675", "0.0    1.2675", "4, the number of nodes located"),
        (STAGING, "interval=5", "interval=4", "divides the horizon"),
        (STAGING, "growth_rate=0.01", "growth_rate=0.9", "multiplies demand by at most"),
        (STAGING, "&case", "!", "0 &case groups"),
        (TREE, "start=4, end=5", "start=4, end=3", "closes no loop"),
        (TREE, "start=4, end=5", "start=4, end=3", "join to the source"),
        (TREE, ", head=255", "", "a head at each extremity"),
        (TREE, "demand=15, ", "", "a demand at each extremity"),
        (TREE, ", head=300", "", "a head at the source"),
        (TREE, ", head=300", ", head=300, demand=1", "none at the source"),
        (TREE, "source=1", "source=9", "a point of this deck"),
    ],
)
def test_a_bad_value_is_located(kind, old, new, message):
    deck_format, name = kind
    with pytest.raises(InputError, match=message):
        deck_format.loads(edited(name, old, new))


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        (NEW_YORK, "180.0       1.0", "180.0      48.0", "priced as class 1"),
        (EXPANSION, "40.0      10.0", "45.0      10.0", "last 5 years"),
        (EXPANSION, "4.0    1.2675", "3.0    1.2675", "divided by 3.*located in it is 4"),
        (EXPANSION, "  2.0      92.4", "  2.0     -92.4", "only the first node is a source"),
    ],
)
def test_a_doubtful_value_is_a_warning(kind, old, new, message):
    deck_format, name = kind
    with pytest.warns(InputWarning, match=message):
        deck_format.loads(edited(name, old, new))


@pytest.mark.parametrize("fourth", [" 0.0", "-0.3"])
def test_the_four_fields_of_figure_4_2_leave_prices_unchanged(fourth):
    with pytest.warns(InputWarning, match="prices are taken not to change"):
        deck = DP_DECK.loads(edited(EXPANSION[1], " 0.0      30.5", fourth))
    assert deck.later_price == 43.5


@pytest.mark.filterwarnings("ignore::cardio.errors.InputWarning")
@pytest.mark.parametrize(
    ("deck_format", "deck", "program"),
    [
        (LP_DECK, decks.lp_deck(0, nodes=4), ncost),
        (DP_DECK, decks.dp_deck(0, nodes=3, intervals=2, boroughs=2), expand),
        (STAGING_DECK, decks.staging_deck(0), staging),
        (HEADS_DECK, decks.heads_deck(0, points=4), allocate_heads),
    ],
)
def test_absurd_numbers_end_in_a_result_or_a_message(deck_format, deck, program):
    rng = random.Random(0)
    text = deck_format.dumps(deck)
    numbers = list(re.finditer(r" *-?\d+\.\d+(?![^=\n]*[a-z]{2} )", text))
    results = 0
    for _ in range(40):
        found = rng.choice(numbers)
        absurd = rng.choice(["0.", "-1.", "1.", "1.e-6", "1.e4", "1.e8", "1.e300", "1.e-300"])
        mutant = text[: found.start()] + absurd.rjust(len(found[0])) + text[found.end() :]
        with suppress(InputError, NoSolution):
            assert program(deck_format.loads(mutant)).audit.min_margin > -float("inf")
            results += 1
    assert results


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize(
    ("deck_format", "deck", "before", "after"),
    [
        (LP_DECK, decks.lp_deck(1, nodes=3), ["5"], ["1", "1", "0"]),
        (LP_DECK, decks.lp_deck(2), ["4"], []),
        (LP_DECK, decks.lp_deck(3), [], ["1", "", "1"]),
        (DP_DECK, decks.dp_deck(4, nodes=9), ["5"], []),
    ],
)
def test_the_answers_to_the_listings_questions_are_passed_over(
    deck_format, deck, before, after, numbered
):
    cards = [*before, *deck_format.dumps(deck).splitlines(), *after]
    if numbered:
        cards = [f"{card:72}NYC{10 * at:05}" for at, card in enumerate(cards, 1)]
    with pytest.warns(InputWarning, match="skipped the"):
        assert deck_format.loads("\n".join(cards)) == deck


@pytest.mark.parametrize("after", ["1\n1\n0\n1", "12", "       4.0      10.0     250.0"])
def test_other_cards_after_the_deck_are_still_refused(after):
    with pytest.raises(InputError, match="expected the deck to end"):
        LP_DECK.loads(LP_DECK.dumps(decks.lp_deck(1, nodes=3)) + after)
