"""The text that travels with a library: whose work it holds, on what terms, and what was changed."""

import textwrap
from collections.abc import Iterable

from engine import __version__
from engine.core.notes import Caution, Note
from engine.projections.library import layout
from engine.projections.library.building.manifest import Manifest

CREDITS_FILE = "CREDITS"

_TEXT = f"""\
A climate library for Rainscale, built by version {__version__}

To use it on another machine, copy this whole folder, and name it with --library or {layout.VARIABLE}.
It needs no network. Keep this file with every copy.

All the climate figures come from models of the World Climate Research Programme's CMIP5 and CMIP6. The modelling
groups' own terms apply beside the licences below, and some allow non-commercial use only.

{layout.CMIP5_PATTERNS}
    By Lynch, Hartin, Bond-Lamberty and Kravitz (2017, Earth System Science Data).
    From github.com/JGCRI/CMIP5_patterns, under the MIT licence (opensource.org/license/mit).
    Changed: averaged onto cells of 2.5 degrees, rescaled so that warming averages 1 K per K over the globe, rain
    turned into percentages, and rounded.

{layout.CMIP6_PATTERNS}
    By Kravitz and Snyder (2023, PLOS Climate), doi:10.5281/zenodo.7139978.
    From github.com/USEPA/pattern-scaled-climate-variables, under the MIT licence.
    Changed: averaged onto cells of 2.5 degrees, rain turned into percentages of 2011-2020, and rounded. The global
    temperatures of those years are derived from Mathias Hauser's tables, below, under CC BY-SA 4.0.

{layout.CMIP5_WARMING}
{layout.CMIP6_WARMING}
    By Mathias Hauser, ETH Zurich.
    From github.com/mathause/cmip_temperatures, under CC BY-SA 4.0 (creativecommons.org/licenses/by-sa/4.0).
    Unchanged.

{layout.WETTEST_DAY}
    By Mathias Hauser, ETH Zurich, doi:10.5281/zenodo.4603428.
    From github.com/mathause/cmip_indices_regional, under CC BY-SA 4.0.
    Compressed, and otherwise unchanged.

{layout.REGIONS}
    The IPCC's reference regions, by Iturbide et al. (2020, Earth System Science Data).
    From github.com/regionmask/regionmask. The IPCC Atlas publishes them under CC BY 4.0
    (creativecommons.org/licenses/by/4.0).
    Changed: converted to GeoJSON, without the points along straight edges, and rounded to 0.001 degrees.
"""


def credits_text(manifest: Manifest, notes: Iterable[Note]) -> str:
    """The credits, the archives' versions, and the build's notes, so that a copy of a partial library says so too."""
    lines = [_TEXT, "The archives, as OWNER/REPOSITORY/COMMIT:"]
    for archive in sorted({file.archive for file in manifest.files}):
        lines.append(f"    {archive}")
    for note in notes:
        label = "Caution" if isinstance(note, Caution) else "Note"
        lines.append("")
        lines.append(textwrap.fill(f"{label}: {note}", width=116, break_on_hyphens=False))
    return "\n".join(lines) + "\n"
