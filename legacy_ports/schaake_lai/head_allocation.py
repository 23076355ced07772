"""Appendix C: the heads at which a tree of new pipes costs least, for NCOST to design with."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cardio.cards.checked import unchecked
from cardio.network import Network
from cardio.network.graph import Floats, Forest
from cardio.schaake_lai import HeadsDeck, LpDeck, Node, Pipe
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.schaake_lai import laws
from legacy_ports.schaake_lai.basic_problem import BasicProblem, Exponents
from legacy_ports.schaake_lai.laws import TUNNEL_LAW, Cfs, CostLaw, Feet, Inches
from legacy_ports.schaake_lai.network import full_bore_network
from legacy_ports.schaake_lai.tree_losses import tree_losses

LEAST_FALL: Feet = 1e-4
"""Between two given heads on one path."""
CARD_COLUMNS = 10
SPARE_SUPPLY = 1.001
"""A written source can supply this much of the demand, so that rounding never starves a node."""


@dataclass(frozen=True, slots=True)
class BranchDesign:
    """Flow and head loss are positive from the branch's start to its end; cost is in dollars."""

    id: int
    flow: Cfs
    head_loss: Feet
    diameter: Inches
    cost: float


@dataclass(frozen=True)
class HeadsResult:
    """The heads and pipes that `allocate_heads` found.

    Attributes
    ----------
    deck : HeadsDeck
        The input.
    total_cost : float
        Dollars.
    pipes : tuple of BranchDesign
        Each branch's `id`, `flow` (cfs), `head_loss` (ft), `diameter` (in) and `cost` (dollars).
    lp_deck : LpDeck
        The tree with every point's head, as an input for `ncost`.
    elasticities : dict
        The relative change of the cost for a relative change of each factor (Table C-1).
    basic : BasicProblem or None
        `alpha`, `beta` and `gamma` (Eq. C-11), if the tree is two pipes in line.
    network : Network
        The tree as sized.
    audit : Audit
        That tree's heads against those of `lp_deck`. A head that was not given has no other limit.
    warnings : tuple of str
        Those of the audit's solver.
    """

    deck: HeadsDeck
    total_cost: float
    pipes: tuple[BranchDesign, ...]
    lp_deck: LpDeck
    elasticities: dict[str, float]
    basic: BasicProblem | None
    network: Network
    audit: Audit
    warnings: tuple[str, ...]

    @unchecked()
    def rounded_lp_deck(self) -> LpDeck:
        """The NCOST deck, with its numbers rounded to the ten columns of a card."""
        nodes = [Node(n.id, _rounded(n.demand), _rounded(n.head)) for n in self.lp_deck.nodes]
        pipes = [replace(pipe, length=_rounded(pipe.length)) for pipe in self.lp_deck.pipes]
        return LpDeck(tuple(pipes), tuple(nodes), _rounded(self.lp_deck.roughness))


def allocate_heads(deck: HeadsDeck, *, law: CostLaw = TUNNEL_LAW) -> HeadsResult:
    """Find the heads at which a tree of new pipes costs least (Appendix C).

    The head is shared out by Eqs. C-3 and C-23. The pipes are then sized and priced as NCOST
    does (Eq. 2-3), with continuous diameters.

    Parameters
    ----------
    deck : HeadsDeck
        The tree, in feet and cfs.
    law : CostLaw, default TUNNEL_LAW
        The price of pipe. Eq. C-3's exponents change in proportion to its exponent.

    Returns
    -------
    HeadsResult
        Heads in feet, diameters in inches and costs in dollars.

    Raises
    ------
    NoSolution
        If a given head is not below those upstream of it, or the data span too many orders of
        magnitude.

    Examples
    --------
    >>> from cardio.schaake_lai import read_heads_deck
    >>> result = allocate_heads(read_heads_deck("fixtures/schaake_lai/heads_basic.nml"))
    >>> round(result.basic.gamma, 3)
    0.565
    """
    tree, exponents = deck.tree(), Exponents.of(law)
    nodes, feeders = tree.branches, tree.link[tree.branches]
    flows = tree.flows([point.demand for point in deck.points])
    lengths = np.array([branch.length for branch in deck.branches])
    given = np.array([math.nan if point.head is None else point.head for point in deck.points])
    _check_falls(deck, tree, given)

    source_head = given[tree.order[0]]
    weights = np.ones(len(deck.points))
    costs_at_unit_loss = np.abs(flows) ** exponents.flow * lengths**exponents.length
    weights[nodes] = costs_at_unit_loss[feeders]
    drops = tree_losses(tree, weights, source_head - given, exponents.head)
    losses = np.zeros(len(deck.branches))
    losses[feeders] = (tree.sign * drops)[nodes]
    heads = np.where(np.isnan(given), tree.heads([source_head], losses), given)

    pipes = []
    for branch, flow, loss in zip(deck.branches, flows.tolist(), losses.tolist(), strict=True):
        diameter = laws.diameter(flow / laws.conveyance(deck.roughness, branch.length, loss))
        cost = branch.length * law.price(diameter)
        pipes.append(BranchDesign(branch.id, flow, loss, diameter, cost))
    lp_deck = _lp_deck(deck, law, pipes, heads)
    additions = {"new": [pipe.diameter for pipe in pipes]}
    network = full_bore_network(lp_deck, lp_deck.all_patterns[0], additions)
    checked = audit(network)

    basic = None
    if len(nodes) == 2 and math.isnan(given[nodes[0]]):
        first, second = feeders
        alpha = lengths[first] / lengths.sum()
        beta = abs(flows[second] / flows[first])
        basic = BasicProblem(float(alpha), float(beta), exponents)
    return HeadsResult(
        deck=deck,
        total_cost=sum(pipe.cost for pipe in pipes),
        pipes=tuple(pipes),
        lp_deck=lp_deck,
        elasticities=exponents.elasticities(),
        basic=basic,
        network=network,
        audit=checked,
        warnings=checked.warnings,
    )


def _check_falls(deck: HeadsDeck, tree: Forest, given: Floats) -> None:
    fixed_above = np.arange(len(given))
    for node in tree.branches:
        above = fixed_above[tree.parent[node]]
        if math.isnan(given[node]):
            fixed_above[node] = above
        elif given[above] - given[node] < LEAST_FALL:
            raise NoSolution(
                f"node {deck.points[node].id} cannot be served: its head, {given[node]:.10g} ft, "
                f"must be at least {LEAST_FALL:g} ft below the {given[above]:.10g} ft of node "
                f"{deck.points[above].id} upstream"
            )


@unchecked()
def _lp_deck(deck: HeadsDeck, law: CostLaw, pipes: list[BranchDesign], heads: Floats) -> LpDeck:
    supply = SPARE_SUPPLY * sum(point.demand for point in deck.points)
    classes = [law.size_class(laws.capacity(pipe.diameter)) for pipe in pipes]
    return LpDeck(
        pipes=tuple(
            Pipe(branch.id, branch.start, branch.end, branch.length, size_class=size_class)
            for branch, size_class in zip(deck.branches, classes, strict=True)
        ),
        nodes=tuple(
            Node(point.id, -supply if point.id == deck.source else point.demand, head)
            for point, head in zip(deck.points, heads.tolist(), strict=True)
        ),
        roughness=deck.roughness,
    )


def _rounded(value: float) -> float:
    whole_part = f"{value:.0f}."
    return round(value, max(CARD_COLUMNS - len(whole_part), 0))
