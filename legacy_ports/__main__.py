"""The `pipedeck` command as a process of its own; `python -m legacy_ports` is the same."""

import gc
import sys

YOUNG_OBJECTS = 50_000  # between collections: a large network is a million records, and no garbage


def console() -> int:
    """Run the command line, and return the status with which the process is about to end.

    A small deck spends most of its time in imports. What they make lives until the process ends,
    so the garbage collector is spared from searching it: while it loads, later, and at the exit.
    """
    gc.disable()
    from legacy_ports.cli.main import run_command_line

    status = run_command_line(sys.argv[1:], when_loaded=_collect_only_what_comes_later)
    gc.freeze()
    return status


def _collect_only_what_comes_later() -> None:
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
    gc.enable()


if __name__ == "__main__":
    sys.exit(console())
