"""The runs behind the published values of Wood and Charles (1973)."""

from pathlib import Path

from cardio.wood import read_wood_deck
from legacy_ports.common.system360 import Arithmetic
from legacy_ports.reproduce.outcome import Outcome
from legacy_ports.wood import wood
from legacy_ports.wood.report import as_json


def _design(
    folder: Path, *, deck: str, corrected: bool = False, arithmetic: Arithmetic = "double"
) -> Outcome:
    result = wood(
        read_wood_deck(folder / deck),
        corrected=corrected,
        as_published=not corrected,
        arithmetic=arithmetic,
    )
    return Outcome(as_json(result), result)


RUNS = {"wood": _design}
