"""A module for each command, with `EXAMPLE`, `add_arguments(parser)` and `run(args)`."""

JOBS = {
    "size or analyse your own EPANET network": {
        "audit": "list what is wrong with an EPANET network, by your limits",
        "design": "find least-cost pipe sizes for an EPANET network",
        "branched": "design a tree's pipes, classes and pump head or tank height, exactly",
        "compare": "size one network by every method that applies, side by side",
        "flow": "find flows and pressures by the linear or the path method (Wood & Charles)",
    },
    "run a historical program on its deck (ncost, wood, kinney and lpg take a network too)": {
        "ncost": "design a network by linear programming (Schaake & Lai)",
        "expand": "plan a network's expansion by dynamic programming (Schaake & Lai)",
        "staging": "stage the building of a single pipeline (Schaake & Lai)",
        "heads": "allocate head losses at least cost (Schaake & Lai)",
        "simplx": "solve a linear program in MPS format by the native simplex",
        "wood": "design a looped network by steepest descent (Wood & Charles)",
        "kinney": "design a branching irrigation system: LAKMLP, the LP, LPFTN, LEOANS (Kinney)",
        "lakmlp": "Kinney's first stage alone: from the system deck to ANS and LP1",
        "lpftn": "Kinney's second stage alone: from the LP's solution to FTANS",
        "leoans": "Kinney's last stage alone: the final report",
        "lpg": "design a network by the linear programming gradient method (Alperovits & Shamir)",
    },
    "look after files": {
        "check": "say what a file is, and list all its problems",
        "convert": "turn a deck into a namelist or back, or a network into a deck",
        "batch": "run many decks in parallel",
    },
    "see the reports' examples": {
        "reproduce": "compare the ports with the values printed in the reports",
        "examples": "copy the example decks to a folder",
    },
}
SUMMARIES = {name: summary for commands in JOBS.values() for name, summary in commands.items()}
