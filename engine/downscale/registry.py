"""The downscalers on offer. The pages, the command line and the shared tests all read this list.

To add one, write a module with its options and its `fit` (`qdm` is an example in one file), and list it in `METHODS`.
"""

from engine.core.errors import InputError
from engine.downscale import auto, dmdm, glm, multisite, qdm, sdsm
from engine.downscale.interface import Method

METHODS: dict[str, Method] = {
    "auto": Method("Auto", auto.AutoOptions, auto.fit, linked=True, sees_neighbouring_days=True, splits_signal=True),
    "sdsm": Method("SDSM", sdsm.SdsmOptions, sdsm.fit),
    "dmdm": Method("DMDM", dmdm.DmdmOptions, dmdm.fit),
    "multisite": Method("Multisite", multisite.MultisiteOptions, multisite.fit, joint=True, linked=True),
    "glm": Method("Network GLM", glm.GlmOptions, glm.fit, joint=True, linked=True, rain_only=True),
    "qdm": Method("Quantile delta mapping", qdm.QdmOptions, qdm.fit, corrects_model=True),
}

DEFAULT_METHOD = "auto"
DEFAULT_WITHOUT_REANALYSIS = "qdm"


def method_named(name: str) -> Method:
    """The method with that key in `METHODS`. An unknown name is refused with the list of known ones."""
    if name not in METHODS:
        raise InputError(f"'{name}' is not a downscaling method. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
