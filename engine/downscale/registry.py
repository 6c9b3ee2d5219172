"""The downscalers on offer. The pages, the command line and the shared tests all read this list."""

from engine.core.errors import InputError
from engine.downscale import sdsm
from engine.downscale.interface import Method

METHODS: dict[str, Method] = {
    "sdsm": Method("SDSM", sdsm.SdsmOptions, sdsm.fit),
}
DEFAULT_METHOD = "sdsm"


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"'{name}' is not a downscaling method. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
