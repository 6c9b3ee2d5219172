"""Full digests for cache keys. Every byte counts: nothing is sampled."""

import hashlib

import numpy as np


def digest(*parts: object) -> str:
    """A hash of arrays and bytes by content, and of anything else by its `repr`."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray) and part.dtype != object:
            state.update(f"{part.dtype}{part.shape}".encode())
            content = part.tobytes()
        elif isinstance(part, bytes):
            content = part
        else:
            content = repr(part.tolist() if isinstance(part, np.ndarray) else part).encode()
        state.update(len(content).to_bytes(8, "little"))
        state.update(content)
    return state.hexdigest()
