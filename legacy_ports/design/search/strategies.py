"""What each start of the search does. The starts take the rows of a table in turn."""

from collections.abc import Sequence

# On the sensitivities: for tanks over time, and emergencies by the dozen.
OPENING = (
    "trim",  # take the best design down, through designs that all hold
    "from no works",  # walk up from the free options; by rule, if there are none
    "by rule",  # linear programs from sizes for random velocities, and then the walk
)
STRATEGIES = (
    "by rule",
    "from no works",
    "reroute",  # narrow one main, widen a way around it, and descend
    "by rule",
    "perturb",  # walk on from the best design, enlarging a few pipes at a time
    "by rule",
    "descend",  # linear programs from the best design's bores
)

# In a few steady states, if they leave some limit out: mostly valleys, and at times the walk.
STEADY_STRATEGIES = ("valley", "valley", "valley", "perturb")

# Where the descent into a valley begins.
VALLEY_OPENING = (
    "best if large",  # in a network too large for the programs; else a fresh tree
    "present sizes",  # if they are not all alike; else a rebranching
    "widest flows",  # sizes for the flows of the widest pipes
)
VALLEY_STRATEGIES = (
    "fresh tree",  # of randomly stretched shortest paths
    "rebranch",  # the best design's tree, with a few links cut and bypassed
    "fresh tree",
    "rebranch",
    "fresh tree",
    "rebranch",
    "fresh tree",
    "perturb",  # the best design, with some pipes enlarged
)


def turn(table: Sequence[str], start: int, opening: Sequence[str] = ()) -> str:
    return opening[start] if start < len(opening) else table[start % len(table)]
