"""The page: what its templates are given."""

import base64
import hashlib
import math
import os
from functools import cache
from importlib import resources

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cardio.errors import printable
from cardio.wording import counted
from legacy_ports.handover.charts import ChartFrame
from legacy_ports.handover.maps import MapSheet, xy
from legacy_ports.handover.provenance import Provenance, versions
from legacy_ports.render import tables
from legacy_ports.render.charts import operation_charts
from legacy_ports.render.scene.scenes import RING_HOLE, scenes
from legacy_ports.render.wording import all_figures, first_faults
from legacy_ports.results import Design, Field, Figure, Table


def document(design: Design, provenance: Provenance) -> str:
    """Its policy lets the browser run the page's own script, and fetch nothing."""
    script = asset("page.js")
    file_names = (os.path.basename(file.name) for file in provenance.inputs)
    return (
        templates()
        .get_template("page.html")
        .render(
            design=design,
            title=design.title.strip() or next(file_names, "Pipe network"),
            style=asset("page.css"),
            script=script,
            script_digest=Markup(
                base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
            ),
            faults=first_faults(design),
            figures=_figures(design),
            sheet=MapSheet(design),
            scenes=scenes(design),
            operation=operation_charts(design),
            tables=tables,
            input_files=_input_files(provenance),
            command=provenance.command,
            versions=versions(),
        )
    )


@cache
def templates() -> Environment:
    """Whatever a user wrote is made printable, and escaped."""
    environment = Environment(
        loader=PackageLoader("legacy_ports.handover"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"xy": xy, "number": lambda value, digits: f"{value:z,.{digits}f}"}
    environment.globals |= {"ChartFrame": ChartFrame, "RING_HOLE": RING_HOLE}
    return environment


def asset(name: str) -> Markup:
    folder = resources.files("legacy_ports.handover").joinpath("templates")
    return Markup(folder.joinpath(name).read_text("utf-8"))


def _figures(design: Design) -> list[Figure]:
    works = [work for work in design.pipe_works if work.action != "keep"]
    length = math.fsum(work.length for work in works)
    pipes = counted(len({work.pipe for work in works}), "pipe")
    total, *others = all_figures(design)
    pipe_work = Figure("Pipe work", length, f"{design.units.length}, in {pipes}", digits=0)
    return [total._replace(note=design.cost_basis), pipe_work, *others]


def _input_files(provenance: Provenance) -> Table:
    fields = [Field("name", "File"), Field("size", "Bytes", digits=0), Field("sha256", "SHA-256")]
    rows = [
        (file.name, file.size, file.sha256 or "not recorded: it was read from a stream")
        for file in provenance.inputs
    ]
    return Table("Input files", fields, rows)
