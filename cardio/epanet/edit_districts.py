"""Districts of a user's .inp file that do not exist yet."""

from collections.abc import Collection

from cardio.epanet.editor import Editor, as_field
from cardio.epanet.inpfile import InpFile

_LINKS = ("PIPES", "PUMPS", "VALVES")
_OF_A_NODE = ("JUNCTIONS", "DEMANDS", "EMITTERS", "QUALITY", "SOURCES", "COORDINATES")
_OF_A_LINK = (*_LINKS, "STATUS", "VERTICES", "LEAKAGE")
_DIAMETER = 4  # its place in a pipe's row


def links_at(file: InpFile, junctions: Collection[str], section: str | None = None) -> list[str]:
    """The links, or those of one section, that have an end at one of these junctions."""
    rows = (row for each in ([section] if section else _LINKS) for row in file.section(each))
    return [row.id for row in rows if row.name(1) in junctions or row.name(2) in junctions]


def without_junctions(file: InpFile, junctions: Collection[str]) -> InpFile:
    """The file without these junctions, their links, and the simple controls that name either."""
    editor, links = Editor(file), set(links_at(file, junctions))
    rows = [row for each in _OF_A_NODE for row in editor.rows(each) if row.id in junctions]
    rows += [row for each in _OF_A_LINK for row in editor.rows(each) if row.id in links]
    for row in editor.rows("TAGS"):
        rows += [row] * (row.name(1) in (junctions if row.begins("NODE") else links))
    for row in (*editor.rows("REACTIONS"), *editor.rows("ENERGY")):
        is_by_link = row.begins("BULK") or row.begins("WALL") or row.begins("PUMP")
        rows += [row] * (is_by_link and row.name(1) in links)
    for row in editor.rows("CONTROLS"):
        by_junction = (row.name(3) or "").upper() == "IF" and row.name(5) in junctions
        rows += [row] * (row.name(1) in links or by_junction)
    for row in rows:
        editor.lines[row.index] = ""
    return editor.result()


def with_diameter(file: InpFile, pipes: Collection[str], diameter: float) -> InpFile:
    """The file with one diameter for all these pipes."""
    editor = Editor(file)
    for row in editor.rows("PIPES"):
        if row.id in pipes:
            fields = row.fields
            editor.rewrite(row, [*fields[:_DIAMETER], as_field(diameter), *fields[_DIAMETER + 1 :]])
    return editor.result()
