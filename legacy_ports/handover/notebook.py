"""A design as Python shows it: a few lines, and in a notebook a map beneath them."""

from legacy_ports.handover.document import asset, templates
from legacy_ports.handover.maps import MapSheet
from legacy_ports.render.scene.scenes import changes, has_before, pressures, sizes
from legacy_ports.render.wording import in_brief
from legacy_ports.results import Design


def notebook_html(design: Design) -> str:
    """The map is in a frame, so that its styles and the notebook's leave each other alone."""
    if design.is_audit or not design.audit.feasible:
        scene = pressures(design, fails=not design.audit.feasible)
    else:
        scene = changes(design) if design.existing and has_before(design) else sizes(design)
    template = templates().get_template("notebook.html")
    lines, style = in_brief(design), asset("page.css")
    return template.render(lines=lines, sheet=MapSheet(design), scene=scene, style=style)
