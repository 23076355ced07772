"""What only the report shows. It takes more runs of EPANET, and so waits until that is written."""

from dataclasses import replace

from legacy_ports.results import Design
from legacy_ports.sizing.audit import Audited
from legacy_ports.sizing.criteria import given_limits
from legacy_ports.sizing.define import Present
from legacy_ports.sizing.findings.deficiencies import deficiencies
from legacy_ports.sizing.findings.headroom import headroom
from legacy_ports.sizing.findings.needs import needs
from legacy_ports.sizing.layout import Layout
from legacy_ports.sizing.rerun import Rerun
from legacy_ports.sizing.standing import without_excuses


def appraised(audited: Audited, present: Present, layout: Layout | None, design: Design) -> Design:
    """The design with its headroom, the need for each work, and the deficiencies before them."""
    as_is, earlier = present.as_is, present.as_is.problem
    if earlier.has_real_sizes and as_is.run:
        bare = replace(earlier, limits=tuple(given_limits(earlier)), tolerated={})
        found = deficiencies(replace(as_is, problem=without_excuses(bare)))
        design = replace(design, present_deficiencies=found)
    if design.is_audit and not design.existing:
        return design
    earlier = replace(earlier, asked=replace(earlier.asked, split=False, existing=design.existing))
    with Rerun(audited) as rerun:
        return replace(
            design,
            headroom=design.headroom or headroom(rerun),
            needs=needs(rerun, design.works, earlier, layout),
        )
