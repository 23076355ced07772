"""What LAKMLP and LEOANS printed in 1975, by their FORMAT statements and nothing else.

Column 1 is the carriage control: `1` starts a page, and `+` prints over the line before.
"""

from datetime import date

from cardio.kinney import LENGTHS
from cardio.kinney.plan import as_written
from legacy_ports.kinney.design import KinneyResult
from legacy_ports.kinney.leoans import LeoansResult, leoans
from legacy_ports.kinney.report.original_lakmlp import lakmlp_lines
from legacy_ports.kinney.report.original_leoans import leoans_lines
from legacy_ports.kinney.sizing import LakmlpResult

THESIS_DATE = date(1975, 4, 13)  # on the pages that the thesis reprints


def original_listing(
    result: KinneyResult | LakmlpResult | LeoansResult, day: date = THESIS_DATE
) -> str:
    """The printout of one program, or of both for a whole run, with `day` on each page."""
    if isinstance(result, LakmlpResult):
        lines = [*lakmlp_lines(result, day)]
    elif isinstance(result, LeoansResult):
        lines = [*leoans_lines(result, day)]
    else:
        # LEOANS knew the design only to the digits that ANS and FTANS hold.
        report = leoans(
            as_written(result.sizing.plan),
            LENGTHS.loads(LENGTHS.dumps(result.lengths)),
            system=result.sizing.system,
            entry_loss=result.report.entry_loss,
        )
        lines = [*lakmlp_lines(result.sizing, day), *leoans_lines(report, day)]
    return "".join(line.rstrip() + "\n" for line in lines)
