"""A progress bar for long work, shown only to someone who is watching."""

import os
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

_DELAY = 1.0  # seconds


def progress(iterable: Iterable[Item], label: str) -> Iterator[Item]:
    """Yield the items, with a progress bar once the loop has taken a second.

    The bar shows in Jupyter or a terminal and is wiped at the end. It never shows when the
    environment variable `REPLICATION_OUTPUT` is set.
    """
    in_jupyter = type(sys.stderr).__module__.startswith("ipykernel")
    is_watched = in_jupyter or (sys.stderr is not None and sys.stderr.isatty())
    shows = is_watched and "REPLICATION_OUTPUT" not in os.environ
    yield from tqdm(iterable, label, leave=False, delay=_DELAY) if shows else iterable
