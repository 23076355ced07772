"""Comments in a sized file, by which an audit knows how it was made.

A design may be designed upon, so marks are counted: any beyond the earlier file's are its own.
"""

import zlib

from cardio.epanet.editor import Editor
from cardio.epanet.inpfile import InpFile
from legacy_ports.sizing.requirements import Requirements

LAID_ANEW = ";Priced as laid anew: each pipe that was sized is paid for, changed or not"


def design_year(asked: Requirements) -> str:
    """The mark of a file that must not be grown or aged again."""
    local = [
        sorted(f"{row.id} {row.zone} {row.factor:g}" for row in table)
        for table in (asked.local_growth, asked.local_ageing)
    ]
    own = f", factors by place {zlib.crc32(repr(local).encode()):08x}" * any(local)
    return f";In the design year: growth {asked.growth:g}, ageing {asked.ageing:g}{own}"


def marked(file: InpFile, mark: str) -> InpFile:
    editor = Editor(file)
    editor.append("OPTIONS", [mark])
    return editor.result()


def times_marked(file: InpFile, mark: str) -> int:
    return sum(line.strip() == mark for line in file.lines)
