"""One hash of many things, by which a run knows that they are unchanged."""

from __future__ import annotations

import hashlib
import json


def hash_of(*things: object) -> str:
    return hashlib.sha256(json.dumps(things, default=str).encode()).hexdigest()
