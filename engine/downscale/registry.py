"""The downscalers on offer. The pages, the command line and the shared tests all read this list."""

from engine.core.errors import InputError
from engine.downscale import auto, dmdm, glm, multisite, qdm, sdsm
from engine.downscale.interface import Method

METHODS: dict[str, Method] = {
    "auto": Method("Auto", auto.AutoOptions, auto.fit, linked=True, sees_neighbouring_days=True),
    "sdsm": Method("SDSM", sdsm.SdsmOptions, sdsm.fit),
    "dmdm": Method("DMDM", dmdm.DmdmOptions, dmdm.fit),
    "multisite": Method("Multisite", multisite.MultisiteOptions, multisite.fit, joint=True, linked=True),
    "glm": Method("Network GLM", glm.GlmOptions, glm.fit, joint=True, linked=True, rain_only=True),
    "qdm": Method("Quantile delta mapping", qdm.QdmOptions, qdm.fit, corrects_model=True),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"'{name}' is not a downscaling method. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
