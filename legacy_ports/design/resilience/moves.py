"""Designs near a given one. Uniformity rewards pipes that change together, so patches move too."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from cardio.network.graph import Flags, Floats, Indices
from legacy_ports.sizing.problem import SizingProblem

FEW_OPTIONS = 1500  # pipes times options: up to here, every option is weighed
MOST_VALUES = 1_000_000  # designs times pipes, in one array
PATCH_SIZES = (2, 2, 3, 3, 4, 5, 6, 8, 12, 20)  # strides of the stroll that marks a patch
DISTRICT_WIDTHS = (0.2, 1.2)  # as a share of the network's
PATCHES_PER_PIPE, MOST_PATCHES = 8, 600
_DOWN, _UP, _LEVEL, _BORROW = range(4)  # the ways in which a patch changes


class Moves:
    def __init__(self, problem: SizingProblem, rng: np.random.Generator) -> None:
        self._options, self._rng = problem.options, rng
        graph, sized = problem.system.graph, problem.sized
        ends = list(zip(graph.start[sized].tolist(), graph.end[sized].tolist(), strict=True))
        pipes_at: dict[int, list[int]] = {}
        for pipe, nodes in enumerate(ends):
            for node in nodes:
                pipes_at.setdefault(node, []).append(pipe)
        beside = [
            [other for node in nodes for other in pipes_at[node] if other != pipe] or [pipe]
            for pipe, nodes in enumerate(ends)
        ]
        others, row_starts = np.concatenate(beside), np.cumsum([0, *map(len, beside)])
        shape = sized.size, sized.size
        self._meetings = csr_array((np.ones(others.size), others, row_starts), shape)
        self._beside, self._beside_from = others, row_starts
        self._beside_count = np.diff(row_starts)
        self._most = max(MOST_VALUES // sized.size, 50)

    def choices(self, design: Indices, donor: Indices) -> Indices:
        """[choice, pipe]: the design's own options, and then those that are worth weighing."""
        options = self._options
        if options.cost.size <= FEW_OPTIONS:
            others = [np.full(design.size, option) for option in range(options.cost.shape[1])]
        else:
            beside = self._onward(options.pipes, self._rng.random(design.size))
            others = [design - 1, design + 1, design - 2, design + 2, donor]
            others.append(self._nearest(options.pipes, beside, design[beside]))
            if not options.is_plain or options.has_free_option:
                others += [np.zeros_like(design), *self._rng.integers([options.count] * 3)]
        return np.asarray(np.clip([design, *others], 0, options.largest)[:, options.leader])

    def of_one_pipe(self, design: Indices, choices: Indices) -> Indices:
        """[design, pipe]."""
        is_offered = np.zeros(self._options.cost.shape, np.bool_)
        is_offered[self._options.pipes, choices] = True
        is_offered[self._options.pipes, design] = False
        offers = self._rng.permutation(np.argwhere(is_offered))[: self._most]
        designs = _copies(design, len(offers))
        designs[np.arange(len(offers)), offers[:, 0]] = offers[:, 1]
        return self._by_group(designs)

    def of_patches(self, design: Indices, donor: Indices) -> Indices:
        """[design, pipe]: patches a size up or down, all of one size, or as in the donor."""
        count = min(PATCHES_PER_PIPE * design.size, MOST_PATCHES, self._most)
        way = self._rng.choice([_DOWN, _UP, _LEVEL, _BORROW], count)
        seeds = self._rng.integers(design.size, size=count)
        if (differing := np.flatnonzero(design != donor)).size:
            seeds = np.where(way == _BORROW, self._rng.choice(differing, count), seeds)
        keeps_to_size = (way <= _UP) & (self._rng.random(count) < 0.6)
        rows, pipes = np.nonzero(self._patches(design, seeds, keeps_to_size))

        shift = self._rng.choice([-1, 0, 0, 1], count)
        levelled = self._nearest(pipes, seeds[rows], design[seeds[rows]]) + shift[rows]
        taken = np.choose(way[rows], [design[pipes] - 1, design[pipes] + 1, levelled, donor[pipes]])
        designs = _copies(design, count)
        designs[rows, pipes] = np.clip(taken, 0, self._options.largest[pipes])
        return self._by_group(designs)

    def perturbed(self, design: Indices) -> Indices:
        """One patch at a size drawn at random, which may send the water another way."""
        options, seed = self._options, self._rng.integers(design.size, size=1)
        pipes = seed
        if self._rng.random() < 0.5:
            pipes = np.flatnonzero(self._patches(design, seed, np.zeros(1, np.bool_))[0])
        size = self._rng.integers(options.count[seed]) * (self._rng.random() < 0.7)
        perturbed = design.copy()
        perturbed[pipes] = self._nearest(pipes, seed, size)
        return np.asarray(perturbed[options.leader])

    def uniform(self, design: Indices) -> Indices:
        """All the pipes at one bore, drawn from those as large as the design's usual or larger."""
        options = self._options
        usual, largest = np.log([np.median(options.bores_of(design)), options.bore.max()])
        bore = np.exp(usual + self._rng.random() ** 2 * (largest - usual))
        return options.grouped(options.nearest(np.full(design.size, bore)))

    def leap(self, design: Indices, donor: Indices) -> Indices:
        """A whole district changed: too much for the estimator to weigh."""
        options, rng = self._options, self._rng
        seed = rng.integers(design.size, size=1)
        nearest_first = breadth_first_order(self._meetings, int(seed[0]), return_predecessors=False)
        count = int(design.size * rng.uniform(*DISTRICT_WIDTHS) ** 2) + 1
        pipes = nearest_first[:count].astype(np.intp)
        model = rng.choice(pipes, 1).astype(np.intp)
        size: Indices = np.clip(design[model] + rng.integers(-1, 2), 0, options.largest[model])
        own, level = design[pipes], self._nearest(pipes, model, size)
        ways = [np.maximum(own, level), np.minimum(own, level), level, own + 1, own - 1]
        ways += [own - (own <= level), own + (own >= level), donor[pipes]]
        leapt = design.copy()
        leapt[pipes] = ways[rng.integers(len(ways))]
        return np.asarray(np.clip(leapt, 0, options.largest)[options.leader])

    def _nearest(self, pipes: Indices, models: Indices, their_options: Indices) -> Indices:
        """For each of `pipes`, the option whose bore is nearest to that of its model."""
        bore = self._options.bore
        wanted = bore[models, their_options]
        return np.asarray(np.abs(bore[pipes] - wanted[:, None]).argmin(axis=1))

    def _patches(self, design: Indices, seeds: Indices, keeps_to_size: Flags) -> Flags:
        """[patch, pipe]: the pipes met on a stroll from each seed."""
        rows, here = np.arange(seeds.size), seeds
        strides = self._rng.choice(PATCH_SIZES, seeds.size)
        draws = self._rng.random((strides.max(), seeds.size))
        patches = np.zeros((seeds.size, design.size), np.bool_)
        for stride, draw in enumerate(draws, 1):
            patches[rows, here] = True
            onward = self._onward(here, draw)
            stays = (stride >= strides) | (keeps_to_size & (design[onward] != design[seeds]))
            here = np.where(stays, here, onward)
        return patches

    def _onward(self, pipes: Indices, draws: Floats) -> Indices:
        """For each pipe one that meets it, chosen by a draw from 0 to 1."""
        turn = (draws * self._beside_count[pipes]).astype(np.intp)
        return np.asarray(self._beside[self._beside_from[pipes] + turn])

    def _by_group(self, designs: Indices) -> Indices:
        return designs[:, self._options.leader] if self._options.has_groups else designs


def _copies(design: Indices, count: int) -> Indices:
    """In small integers, for there are many."""
    return np.asarray(np.tile(design.astype(np.int16), (count, 1)))
