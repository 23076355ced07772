"""A design as Python shows it: a few lines, and in a notebook a map beneath them."""

from textwrap import shorten

from cardio.wording import counted
from legacy_ports.handover.document import asset, templates
from legacy_ports.handover.maps import MapSheet
from legacy_ports.render.scene.scenes import changes, has_before, pressures, sizes
from legacy_ports.render.wording import audit_word
from legacy_ports.results import Design


def in_brief(design: Design) -> list[str]:
    """The method, the cost and the verdict, with the worst fault or else any reservation."""
    verdict, faults = design.verdict, design.audit.faults
    lines = [": ".join(filter(None, [design.method, design.title.strip().partition("\n")[0]]))]
    if design.is_priced:
        lines.append(f"total cost: {design.total_cost:,.2f} {design.cost_basis}")
    lines.append(f"audit: {audit_word(design)} {verdict.scope}")
    if faults:
        lines.append(f"{counted(len(faults), 'fault')}; the worst is {faults[0]}")
    if verdict.reservation:
        lines.append(f"caution: {verdict.reservation}")
    lines.append(shorten("not checked: " + "; ".join(design.not_checked), 96, placeholder=" ..."))
    return lines + [f"{counted(len(design.warnings), 'warning')}: see .warnings"] * bool(
        design.warnings
    )


def notebook_html(design: Design) -> str:
    """The map is in a frame, so that its styles and the notebook's leave each other alone."""
    if design.is_audit or not design.audit.feasible:
        scene = pressures(design, fails=not design.audit.feasible)
    else:
        scene = changes(design) if design.existing and has_before(design) else sizes(design)
    template = templates().get_template("notebook.html")
    lines, style = in_brief(design), asset("page.css")
    return template.render(lines=lines, sheet=MapSheet(design), scene=scene, style=style)
