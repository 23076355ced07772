"""Inputs at the limits of what the ports accept."""

from dataclasses import replace

from cardio.epanet.write import inp_text
from cardio.mps import mps_text
from cardio.network import ControlValve, Junction
from cardio.schaake_lai import Case, limits
from legacy_ports import hydraulics
from legacy_ports.lp import to_mps
from tests.hydraulics.networks import grid, tree
from tests.lp.problems import pipe_tree
from tests.schaake_lai.decks import dp_deck, staging_deck


def write_program(path, rows):
    path.write_text(mps_text(to_mps(pipe_tree(rows // 3))))
    return path


def expansion(nodes):
    """A looped network in three intervals: a dozen designs."""
    deck = dp_deck(3, nodes=nodes, intervals=3)
    return replace(deck, network=replace(deck.network, scale=1000.0))


def staging(cases):
    rates = [(0.02 + 0.01 * (k % 10), 0.005 + 0.005 * (k // 10)) for k in range(cases)]
    return replace(
        staging_deck(0),
        horizon=float(limits.MAX_INTERVALS),
        interval=1.0,
        cases=tuple(Case(discount, growth, 43.5) for discount, growth in rates),
    )


def write_network(path, network):
    path.write_text(inp_text(network, hydraulics.solve(network).flows))
    return path


def write_tree(path, pipes):
    return write_network(path, tree(pipes))


def write_regulated_grid(path, pipes):
    """A grid with a district behind a PRV."""
    network = grid(pipes)
    valve = ControlValve("PRV", network.junctions[-1].id, "district", "PRV", 150.0, 20.0)
    junctions = (*network.junctions, Junction("district", 0.0, 1.0))
    return write_network(path, replace(network, junctions=junctions, valves=(valve,)))
