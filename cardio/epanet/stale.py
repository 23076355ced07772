"""Rows of an .inp file that have no bearing on pipedeck's results, and that EPANET trips on."""

import re
from collections.abc import Sequence

from cardio.epanet.rows import LINK_SECTIONS, NODE_SECTIONS, Row, number, unquoted

_REPORT_WORDS = re.compile(
    "STAT|SUMM|MESS|ENER|FILE|ELEV|DEMA|HEAD|PRES|QUAL|LENG|DIAM|FLOW|VELO|SETT|REAC|F-FA", re.I
)
_LONGEST_PAGE = 255  # lines


def stale_rows(rows: Sequence[Row]) -> set[int]:
    """The indices of the rows that keep EPANET 2.2 or 2.3 from opening the file or solving it."""
    data = [row for row in rows if not row.is_heading]
    ids = {
        "NODE": {row.id for row in data if row.section in NODE_SECTIONS},
        "LINK": {row.id for row in data if row.section in LINK_SECTIONS},
    }
    return {row.index for row in data if _is_stale(row, ids)}


def _is_stale(row: Row, ids: dict[str, set[str]]) -> bool:
    match row.section:
        case "":
            return True
        case "OPTIONS":  # the heads would be those of an earlier run
            return row.begins("HYDR", "USE")
        case "COORDINATES":
            return row.id not in ids["NODE"]
        case "VERTICES":
            return row.id not in ids["LINK"]
        case "TAGS":
            known = ids.get(row.id.upper()[:4])
            return len(row.fields) < 3 or (known is not None and row.name(1) not in known)
        case "REPORT":
            return len(row.fields) < 2 or not _is_report_option(row, ids)
    return False


def _is_report_option(row: Row, ids: dict[str, set[str]]) -> bool:
    keyword, last = row.id.upper()[:4], row.fields[-1]
    if keyword in ids:
        named = map(unquoted, row.fields[1:])
        return last.upper().startswith(("NONE", "ALL")) or ids[keyword].issuperset(named)
    if keyword == "PAGE":
        return (lines := number(last)) is not None and 0 <= lines <= _LONGEST_PAGE
    return bool(_REPORT_WORDS.match(keyword))
