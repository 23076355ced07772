import subprocess
import sys
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from scipy.optimize import linprog

from cardio.schaake_lai import LP_DECK, LpDeck, Node, Pattern, Pipe, read_lp_deck
from legacy_ports.common.errors import NoSolution
from legacy_ports.reproduce.published import read_published
from legacy_ports.schaake_lai import PIPE_LAW, TUNNEL_LAW, CostLaw, ncost
from legacy_ports.schaake_lai.departures import class_slopes
from legacy_ports.schaake_lai.laws import LISTED_SLOPES
from tests.conftest import FIXTURES
from tests.schaake_lai import decks

FOLDER = FIXTURES / "schaake_lai"
NEW_YORK = read_lp_deck(FOLDER / "new_york.dat")
TWO_PATTERNS = read_lp_deck(FOLDER / "two_patterns.nml")


def new_diameters(result):
    return [pipe.new_diameter for pipe in result.pipes]


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def with_node(deck, number, **changes):
    nodes = [replace(node, **changes) if node.id == number else node for node in deck.nodes]
    return replace(deck, nodes=tuple(nodes))


def least_linear_cost(deck, classes, slopes, *, shared=False):
    """Eqs. 2-27 and 2-28 written out densely, apart from the port, and solved by HiGHS."""
    patterns, n = deck.all_patterns, len(deck.pipes)
    ids = [node.id for node in deck.nodes]
    blocks = 1 + 2 * len(patterns)
    rows, limits = [], []
    for number, pattern in enumerate(patterns):
        flow = np.zeros((len(ids), n))
        for i, pipe in enumerate(deck.pipes):
            start, end = ids.index(pipe.start), ids.index(pipe.end)
            loss = pattern.heads[start] - pattern.heads[end]
            k = 6.2e-4 * deck.roughness * np.sign(loss) * abs(loss / pipe.length) ** 0.54
            flow[[start, end], i] = k, -k
        design, new, old = np.eye(blocks)[[0, 1 + 2 * number, 2 if shared else 2 + 2 * number]]
        rows += [np.kron(new + old, flow), np.kron(new - design, np.eye(n))]
        rows.append(np.kron(old, np.eye(n)))
        limits += [-np.array(pattern.demands), np.zeros(n), [p.existing**2.63 for p in deck.pipes]]
    cost = np.zeros(blocks * n)
    cost[:n] = [slopes[c - 1] * pipe.length for c, pipe in zip(classes, deck.pipes, strict=True)]
    return linprog(cost, np.vstack(rows), np.concatenate(limits)).fun


def test_heads_cut_as_on_the_ibm_360_give_figure_2_7_to_its_last_digit():
    printed = [
        float(value.published)
        for value in read_published(FOLDER).values
        if value.path.endswith("new_diameter")
    ]
    result = ncost(read_lp_deck(FOLDER / "new_york_s360.dat"))
    assert new_diameters(result) == pytest.approx(printed, abs=0.01)


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_design_is_the_optimum_of_its_classes_and_meets_every_demand(seed, corrected):
    deck = decks.lp_deck(seed)
    result = ncost(deck, corrected=corrected)
    last, slopes = result.passes[-1], class_slopes(TUNNEL_LAW, corrected=corrected)
    assert last.objective == pytest.approx(least_linear_cost(deck, last.classes, slopes), abs=1e-3)
    for node in result.patterns[0].nodes:
        if node.demand >= 0:
            assert node.delivered == pytest.approx(node.demand, abs=1e-6)
        assert node.delivered >= node.demand - 1e-6


def test_where_every_pipe_runs_full_the_audit_finds_the_given_heads_and_the_flows():
    full = replace(NEW_YORK.pipes[8], existing=0.0)
    result = ncost(replace(NEW_YORK, pipes=(*NEW_YORK.pipes[:8], full, *NEW_YORK.pipes[9:])))
    losses = [300 - node.head for node in NEW_YORK.nodes[1:]]  # Eq. 2-3 overstates them by 2.3%
    spare = [0.023 * loss for loss in losses]
    assert list(result.audit.margins.values()) == pytest.approx(spare, rel=0.03)
    flows = result.audit.state.flows
    audited = [flows.get(f"{p.id}", 0) + flows.get(f"{p.id}-new", 0) for p in result.pipes]
    assert [pipe.flow for pipe in result.pipes] == pytest.approx(audited, rel=1e-3)


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("demand", [0.0, 117.1])
def test_a_marginal_cost_is_the_change_of_the_linear_cost(demand, corrected):
    deck = with_node(NEW_YORK, 18, demand=demand)
    result = ncost(deck, corrected=corrected)
    more = ncost(with_node(deck, 18, demand=demand + 0.01), corrected=corrected)
    change = (more.passes[-1].objective - result.passes[-1].objective) / 0.01
    assert result.patterns[0].nodes[17].marginal_cost == pytest.approx(change)


@pytest.mark.parametrize("scale", [1.0, 1e11])
def test_a_factor_that_defeats_the_tolerances_still_gives_a_design(scale):
    result = ncost(replace(NEW_YORK, scale=scale))
    assert warned(result, f"at FACTOR = {scale:g} the absolute tolerances")
    delivered = [node.delivered for node in result.patterns[0].nodes[1:]]
    assert delivered == pytest.approx([node.demand for node in NEW_YORK.nodes[1:]])


def test_the_corrected_design_ignores_factor_and_has_each_pipe_in_its_class():
    first, *others = (ncost(replace(NEW_YORK, scale=s), corrected=True) for s in (1, 1e3, 1e7))
    assert all(other.pipes == first.pipes for other in others)
    assert first.passes[-1].classes == tuple(int(d // 60) + 1 for d in new_diameters(first))
    assert not warned(first, "1969")
    assert warned(ncost(NEW_YORK), "class test ignores FACTOR")


def test_the_corrected_run_keeps_a_cheaper_default_that_is_feasible():
    deck = replace(NEW_YORK, scale=5.0)
    default, corrected = ncost(deck), ncost(deck, corrected=True)
    assert corrected.pipes == default.pipes
    assert corrected.total_cost < ncost(NEW_YORK, corrected=True).total_cost
    assert warned(corrected, "finds a dearer design")
    assert not warned(corrected, "--corrected")


def test_a_source_that_only_the_rounded_constant_overdraws_is_sized_exactly():
    pipes = (Pipe(1, 1, 3, 40_000.0), Pipe(2, 2, 3, 2_000.0), Pipe(3, 1, 4, 9_000.0))
    nodes = (Node(1, -90.0, 300.0), Node(2, -30.0, 330.0), Node(3, 50.0, 280.0), Node(4, 5, 290.0))
    deck = LpDeck(pipes, nodes, 100.0)
    published, default = ncost(deck, as_published=True), ncost(deck)
    assert "from node 2, whose supply is 30 cfs" in published.audit.failure()
    assert default.audit.feasible
    assert default.total_cost == pytest.approx(published.total_cost, rel=0.01)
    assert warned(default, "sized exactly")


@pytest.mark.parametrize("options", [(), ("--original-listing",), ("--as-published",)])
def test_a_design_that_the_method_leaves_short_exits_1(pipedeck, tmp_path, options):
    # The wide old pipe 3 drains node 2, unless it is throttled as the method supposes.
    pipes = (Pipe(1, 1, 2, 8e3, 18.0), Pipe(2, 1, 3, 8e3), Pipe(3, 2, 3, 500.0, 48.0))
    nodes = (Node(1, -150.0, 200.0), Node(2, 3.0, 196.0), Node(3, 60.0, 170.0))
    LP_DECK.write(LpDeck(pipes, nodes, 110.0), tmp_path / "short.dat")
    ran = pipedeck("ncost", tmp_path / "short.dat", "--json", *options)
    assert (ran.status, ran.json["audit"]["feasible"]) == (1, False)
    assert "NOT FEASIBLE: the audit finds node 2" in ran.err
    assert "pipedeck design" in ran.err


def test_only_the_slope_of_class_4_is_far_from_its_chord():
    assert class_slopes(TUNNEL_LAW, corrected=False) == LISTED_SLOPES
    corrected = class_slopes(TUNNEL_LAW, corrected=True)
    assert corrected[:5] == pytest.approx(TUNNEL_LAW.chords()[:5], rel=0.005)
    deck = replace(NEW_YORK, pipes=(replace(NEW_YORK.pipes[0], size_class=4), *NEW_YORK.pipes[1:]))
    assert warned(ncost(deck), "slope of class 4")
    assert not warned(ncost(NEW_YORK), "slope of class 4")


def test_a_class_includes_its_upper_limit():
    assert [TUNNEL_LAW.size_class(d**2.63) for d in (0, 60, 60.01, 300, 900)] == [1, 1, 2, 5, 6]


def test_classes_that_do_not_settle_are_reported(monkeypatch):
    monkeypatch.setattr(import_module("legacy_ports.schaake_lai.departures"), "LISTED_PASSES", 1)
    assert warned(ncost(replace(NEW_YORK, scale=5.0)), "had not settled")


def test_another_law_prices_the_pipes():
    result = ncost(NEW_YORK, law=PIPE_LAW)
    pipes = zip(NEW_YORK.pipes, new_diameters(result), strict=True)
    assert result.total_cost == pytest.approx(sum(0.36 * p.length * d**1.3 for p, d in pipes))
    with pytest.raises(ValueError, match="exponent"):
        CostLaw(1.0, float("nan"))


def test_there_is_no_limit_of_50_pipes_or_100_pivots():
    result = ncost(replace(decks.lp_deck(0, nodes=150), scale=1000.0))
    assert len(result.passes[0].pivots) > 100
    assert not warned(result, "tolerances")


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (with_node(NEW_YORK, 19, head=270.0), "^node 19 cannot be served: no path"),
        (with_node(NEW_YORK, 18, head=281.5), "^nodes 18, 19 cannot be served: no path"),
        (with_node(NEW_YORK, 1, demand=5.0), "there is no source"),
        (with_node(NEW_YORK, 1, demand=-2000.0), "2017.5 cfs.*at node 1, is only 2000 cfs"),
        (
            LpDeck(
                (Pipe(1, 1, 2, 1e3), Pipe(2, 3, 4, 1e3), Pipe(3, 3, 2, 1e3)),
                (Node(1, -900, 99), Node(2, 10, 90), Node(3, -5, 99), Node(4, 8, 90)),
                roughness=100,
            ),
            "^node 4 cannot be served in full.* 8 cfs.*at node 3, is only 5 cfs",
        ),
        (
            replace(TWO_PATTERNS, patterns=(Pattern("fire", (-9, 5, 5), (300, 270, 270)),)),
            "^in pattern 'fire', nodes 2, 3 cannot",
        ),
    ],
)
def test_an_infeasible_network_says_which_nodes_and_why(deck, message, corrected):
    with pytest.raises(NoSolution, match=message):
        ncost(deck, corrected=corrected)


def test_a_deck_of_blank_demands_is_told_that_it_has_no_source():
    nodes = tuple(replace(node, demand=0.0) for node in NEW_YORK.nodes)
    with pytest.raises(NoSolution, match=r"no source \(a negative demand\), and no demand"):
        ncost(replace(NEW_YORK, nodes=nodes))


def test_a_node_that_nothing_reaches_may_draw_nothing():
    result = ncost(replace(NEW_YORK, nodes=(*NEW_YORK.nodes, Node(99, 0.0, 280.0))))
    assert result.total_cost == ncost(NEW_YORK).total_cost
    assert result.patterns[0].nodes[-1].marginal_cost is None


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("deck", [NEW_YORK, *map(decks.lp_deck, range(5))])
def test_a_pattern_given_twice_gives_the_single_pattern_design(deck, corrected):
    twice = replace(deck, patterns=(replace(deck.all_patterns[0], name="again"),))
    single = new_diameters(ncost(deck, corrected=corrected))
    assert new_diameters(ncost(twice, corrected=corrected)) == pytest.approx(single, abs=1e-6)


def test_two_patterns_make_a_loop_optimal():
    result = ncost(TWO_PATTERNS)
    assert all(new_diameters(result))
    assert all(pattern.audit.feasible for pattern in result.patterns)
    alone = ncost(replace(TWO_PATTERNS, patterns=()))
    assert new_diameters(alone).count(0) == 1
    only_tree = ncost(replace(TWO_PATTERNS, pipes=TWO_PATTERNS.pipes[:2]))
    assert result.total_cost < only_tree.total_cost


def with_second_pattern(seed):
    deck = decks.lp_deck(seed, nodes=8)
    rng = np.random.default_rng(seed)
    demands = [q * rng.uniform(0.1, 1) if q > 0 else q for q in deck.all_patterns[0].demands]
    heads = [node.head * 0.6 for node in deck.nodes]
    return replace(deck, patterns=(Pattern("low", tuple(demands), tuple(heads)),))


@pytest.mark.parametrize("seed", range(8))
def test_several_patterns_are_solved_as_eq_2_27_or_with_the_existing_pipes_unshared(seed):
    deck = with_second_pattern(seed)
    for corrected in (False, True):
        result = ncost(deck, corrected=corrected)
        last, slopes = result.passes[-1], class_slopes(TUNNEL_LAW, corrected=corrected)
        least = least_linear_cost(deck, last.classes, slopes, shared=not corrected)
        assert last.objective == pytest.approx(least, abs=1e-3)
        unshared = least_linear_cost(deck, last.classes, slopes)
        assert warned(result, "Eq. 2-27") == (unshared < least * (1 - 1e-6))


def test_the_matrix_has_the_size_of_eqs_2_29_and_2_30():
    deck = replace(NEW_YORK, patterns=(replace(NEW_YORK.all_patterns[0], name="again"),))
    patterns, nodes, pipes, existing = 2, 20, 21, 21
    rows, columns = patterns * (nodes + pipes) + existing, patterns * pipes + pipes + existing
    assert ncost(deck).constraints.shape == (rows, columns)


def test_the_command_prints_figure_2_7_and_the_optional_prints(pipedeck):
    plain = pipedeck("ncost", FOLDER / "new_york.dat")
    assert ["9", "0.00", "180.00", "106.33"] in [line.split() for line in plain.out.splitlines()]
    for name, mark in (("nodes", "DEMAND (CFS)"), ("pipes", "LENGTH"), ("matrix", "ROW  42")):
        assert mark not in plain.out
        assert mark in pipedeck("ncost", FOLDER / "new_york.dat", f"--print-{name}").out


def test_the_command_gives_json_and_files(pipedeck, tmp_path):
    files = ("--csv", tmp_path / "pipes.csv", "--inp", tmp_path / "network.inp")
    data = pipedeck("ncost", FOLDER / "new_york.dat", "--json", *files).json
    assert data["passes"][0]["pivots"][0] == [1, 3, 0]
    assert data["audit"]["feasible"]
    assert len((tmp_path / "pipes.csv").read_text().splitlines()) == 22
    assert "21-new" in (tmp_path / "network.inp").read_text()


def test_the_trace_lists_each_pass_and_the_pipes_that_move(pipedeck):
    arguments = ("ncost", FOLDER / "new_york.dat", "--corrected", "--trace")
    passes = pipedeck(*arguments, "--json").json["passes"]
    assert len(passes) > 1
    assert [each["next_classes"] for each in passes[:-1]] == [p["classes"] for p in passes[1:]]
    moves = 0
    for each in passes:
        assert each["next_classes"] == [int(d // 60) + 1 for d in each["new_diameters"]]
        moves += np.count_nonzero(np.subtract(each["classes"], each["next_classes"]))
    listing = pipedeck(*arguments).out
    assert (listing.count("PASS "), listing.count("MOVES")) == (len(passes), moves)


def test_the_listing_says_when_the_audit_overdraws_a_source(pipedeck, tmp_path):
    pipes = (Pipe(1, 1, 3, 1e4, existing=60.0), Pipe(2, 2, 3, 1e4))
    nodes = (Node(1, -10.0, 300.0), Node(2, -100.0, 300.0), Node(3, 50.0, 280.0))
    LP_DECK.write(LpDeck(pipes, nodes, roughness=100.0), tmp_path / "deck")
    listing = pipedeck("ncost", tmp_path / "deck").out
    assert "FROM NODE 1, WHICH HAS 10.000" in listing
    assert "AUDIT: NOT FEASIBLE" in listing
    data = pipedeck("ncost", tmp_path / "deck", "--json").json
    assert data["audit"]["min_margin"] > -1e-3
    assert not data["audit"]["feasible"]
    assert [source["id"] for source in data["patterns"][0]["overdrawn_sources"]] == [1]
    assert "SUPPLY EXCEEDED" not in pipedeck("ncost", FOLDER / "new_york.dat").out


@pytest.mark.parametrize("option", [["--trace"], ["--pumping-price", "1"]])
def test_the_original_listing_refuses_what_it_cannot_show(pipedeck, option):
    assert pipedeck("ncost", FOLDER / "new_york.dat", "--original-listing", *option).status == 2
    assert pipedeck("ncost", FOLDER / "two_patterns.nml", "--original-listing").status == 2


def test_the_command_takes_a_cost_law(pipedeck):
    def run(*options):
        return pipedeck("ncost", FOLDER / "new_york.dat", "--json", *options)

    assert run("--cost-law", "pipe").json == run("--cost-law", "0.36,1.3").json != run().json
    for bad in (("--cost-law", "1"), ("--cost-law", "1,9"), ("--class-width", "1e9")):
        assert run(*bad).status == 2


def test_the_command_exits_1_if_there_is_no_design(pipedeck, tmp_path):
    LP_DECK.write(with_node(NEW_YORK, 19, head=270.0), tmp_path / "deck")
    ran = pipedeck("ncost", tmp_path / "deck")
    assert (ran.status, ran.out) == (1, "")
    assert "node 19 cannot be served" in ran.err


@pytest.mark.parametrize("first", ["ncost", "monitor"])
def test_the_name_ncost_is_the_function_whatever_was_imported_before(first):
    script = (
        f"import legacy_ports.schaake_lai.{first}\n"
        "from legacy_ports.schaake_lai import ncost as before\n"
        "from legacy_ports.schaake_lai.ncost import ncost as function\n"
        "from legacy_ports.schaake_lai import expand, ncost as after\n"
        "assert before is after is function and callable(function)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_command_imports_neither_scipy_nor_the_other_programs():
    script = "import sys, legacy_ports.cli as cli; cli.main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "ncost", FOLDER / "new_york.dat"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "legacy_ports.schaake_lai.orglp" in loaded
    assert not {"scipy", "f90nml", "legacy_ports.schaake_lai.monitor"}.intersection(loaded)
