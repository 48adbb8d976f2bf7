"""The keyword arguments that several calls share."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TypedDict

Path = str | os.PathLike[str]


class Limits(TypedDict, total=False):
    """Each is named after the command's flag. Sizes are in bytes, and the timeout in seconds."""

    timeout: float | None
    max_depth: int
    max_digits: int
    max_entity_bytes: int
    max_facts: int
    max_memory: int
    max_splits: int
    max_value_bytes: int
    threads: int


Parameters = Mapping[str, object]
