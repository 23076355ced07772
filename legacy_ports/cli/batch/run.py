"""A job's run, and the same run with all the original's defects."""

import argparse
import json
from functools import cached_property
from typing import Any

from legacy_ports.cli.main import EXPECTED_ERRORS, execute
from legacy_ports.cli.options import OutputFolder, OutputPath
from legacy_ports.cli.output import Output, json_text

_MARGIN_DECIMALS = 3  # as the audit prints it


class Run:
    """Making it runs the command. `json` is what `--json` prints, and `data` that, read back."""

    def __init__(self, command: str, args: argparse.Namespace, notes: list[str]) -> None:
        output = execute(command, args)
        self.command = command
        self.args = args
        self.output: Output = output._replace(warnings=[*notes, *output.warnings])
        self.json = json_text(command, self.output)
        self.data: dict[str, Any] = json.loads(self.json)

    @property
    def is_feasible(self) -> bool | None:
        """The audit's verdict; None if the command has no audit."""
        feasible: bool | None = (self.data.get("audit") or {}).get("feasible")
        return feasible

    @property
    def min_margin(self) -> float | None:
        margin: float | None = (self.data.get("audit") or {}).get("min_margin")
        return margin

    @property
    def shortfall(self) -> tuple[bool | None, float | None]:
        """The verdict and the worst margin, which a mended defect often leaves as they were."""
        return self.is_feasible, self.min_margin and round(self.min_margin, _MARGIN_DECIMALS)

    @cached_property
    def as_published(self) -> "Run | None":
        """None if the command has no such run, or the job has chosen for itself."""
        given = vars(self.args)
        if given.get("as_published", True) or given.get("corrected"):
            return None
        outputs = [
            name for name, value in given.items() if isinstance(value, OutputPath | OutputFolder)
        ]
        changes = dict.fromkeys([*outputs, "crs"]) | {"as_published": True}
        try:
            return Run(self.command, argparse.Namespace(**given | changes), [])
        except EXPECTED_ERRORS:
            return None
