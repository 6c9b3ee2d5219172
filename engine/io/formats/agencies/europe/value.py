"""Archives of the VALUE downscaling experiment. The data are plain tables; only their descriptions are set apart."""

from collections.abc import Set

from engine.io.formats.agencies.interface import Agency


def _is_paperwork(name: str, all_names: Set[str]) -> bool:
    return name in ("info.txt", "variables.txt") and "stations.txt" in all_names


AGENCY = Agency(is_paperwork=_is_paperwork)
