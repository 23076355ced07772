"""A tree from the one source to every junction, with its flows and the heads that it needs."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cardio.network import Pipe
from cardio.network.graph import shortest_path_forest
from legacy_ports.methods.friction import epanet_losses
from legacy_ports.methods.obstacles import pipe_graph
from legacy_ports.methods.task import SizingTask


class Limb(NamedTuple):
    """A pipe of the tree, from the node that feeds it to the one that it feeds.

    `least_loss` is that of its flow in the size that loses least.
    """

    pipe: Pipe
    upstream: str
    node: str
    flow: float
    least_loss: float


def supply_tree(task: SizingTask) -> list[Limb]:
    """The shortest way to each junction. Every limb comes after the one that feeds it."""
    nodes, pipes = task.network.nodes, task.open_pipes
    source = len(task.network.junctions)
    lengths = [pipe.length for pipe in pipes]
    forest = shortest_path_forest(pipe_graph(task), [source], lengths)
    flows = np.abs(forest.flows([*(junction.demand for junction in task.network.junctions), 0.0]))
    least_losses = epanet_losses(task, pipes, task.sizes, flows).min(axis=1)
    limbs = []
    for node in forest.branches.tolist():
        link, ends = forest.link[node], (nodes[forest.parent[node]].id, nodes[node].id)
        limbs.append(Limb(pipes[link], *ends, float(flows[link]), float(least_losses[link])))
    return limbs


def needed_heads(task: SizingTask, limbs: list[Limb]) -> Mapping[str, float]:
    """By node, the least head that can serve it and all beyond it; -inf if nothing is asked."""
    needs = {node.id: -math.inf for node in task.network.nodes}
    needs |= {j.id: j.min_head for j in task.network.junctions if j.min_head is not None}
    for limb in reversed(limbs):
        needs[limb.upstream] = max(needs[limb.upstream], needs[limb.node] + limb.least_loss)
    return needs


def worst_served(task: SizingTask, limbs: list[Limb]) -> tuple[str, float]:
    """The junction with the least head to spare in the largest pipes, and that head."""
    source = task.network.reservoirs[0]
    heads = {source.id: source.head}
    for limb in limbs:
        heads[limb.node] = heads[limb.upstream] - limb.least_loss
    spare = {
        junction.id: math.inf
        if junction.min_head is None
        else heads[junction.id] - junction.min_head
        for junction in task.network.junctions
    }
    return min(spare.items(), key=lambda item: item[1])
