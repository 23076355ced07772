"""The page: what its templates are given."""

import base64
import hashlib
import math
import os
import re
from functools import cache
from importlib import resources

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cardio.errors import printable
from cardio.wording import counted
from legacy_ports.handover.charts import ChartFrame
from legacy_ports.handover.maps import MapSheet, xy
from legacy_ports.handover.provenance import Provenance, versions
from legacy_ports.render import condition, tables
from legacy_ports.render.charts import duty_charts, operation_charts
from legacy_ports.render.plant import plant_chapters
from legacy_ports.render.profile import profile_chart
from legacy_ports.render.scene.findings import finding_scenes
from legacy_ports.render.scene.scenes import RING_HOLE, scenes
from legacy_ports.render.wording import all_figures, first_faults
from legacy_ports.results import Design, Field, Figure, Table

FAULTS_ON_THE_FIRST_PAGE = 5
_ADVICE = r"(?:\B--[a-z]|\bpipedeck )"  # a flag or a command


def without_advice(warning: str) -> str:
    """A warning for the client: without its brackets and clauses on how to run the program."""
    warning = re.sub(rf" \([^()]*{_ADVICE}[^()]*\)", "", warning)
    first, *clauses = re.split(r"(?=[;:.] )", warning)
    kept = [clause for clause in clauses if not re.search(_ADVICE, clause)]
    return re.sub(r"\B--([a-z-]+)", lambda flag: flag[1].replace("-", " "), first) + "".join(kept)


def document(design: Design, provenance: Provenance) -> str:
    """Its policy lets the browser run the page's own script, and fetch nothing."""
    script = asset("page.js")
    design = design.appraise(design) if design.appraise else design
    file_names = (os.path.basename(file.name) for file in provenance.inputs)
    return (
        templates()
        .get_template("page.html")
        .render(
            design=design,
            title=design.project or design.title.strip() or next(file_names, "Pipe network"),
            style=asset("page.css"),
            script=script,
            script_digest=Markup(
                base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
            ),
            faults=first_faults(design, FAULTS_ON_THE_FIRST_PAGE),
            figures=_figures(design),
            sheet=MapSheet(design),
            scenes=[*finding_scenes(design), *scenes(design)],
            cautions=list(filter(None, map(without_advice, design.warnings))),
            profile=profile_chart(design),
            duties=duty_charts(design),
            condition=condition,
            operation=operation_charts(design),
            own_chapters=[*plant_chapters(design), *design.chapters],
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
    figures = [figure for figure in all_figures(design) if figure.name != "Starts"]
    if not design.is_priced:
        return figures
    total, *others = figures
    pipe_work = Figure("Pipe work", length, f"{design.units.length}, in {pipes}", digits=0)
    return [total._replace(note=design.cost_basis), *[pipe_work] * bool(works), *others]


def _input_files(provenance: Provenance) -> Table:
    fields = [Field("name", "File"), Field("size", "Bytes", digits=0), Field("sha256", "SHA-256")]
    rows = [
        (file.name, file.size, file.sha256 or "not recorded: it was read from a stream")
        for file in provenance.inputs
    ]
    return Table("Input files", fields, rows)
