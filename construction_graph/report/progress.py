"""The stage that a long recovery is in, on one line of a terminal."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from occbridge.text import printable

_DELAY, _TICK = 2.0, 1.0  # seconds before the line appears, and between its updates


@contextmanager
def stages(name: str, is_wanted: bool = True) -> Iterator[Callable[[str], object]]:
    """A function that takes each stage. Nothing is shown unless standard error is a terminal."""
    line = tqdm(
        desc=printable(name),
        bar_format="{desc} [{elapsed}]",
        leave=False,
        delay=_DELAY,
        miniters=0,
        disable=None if is_wanted else True,
    )
    is_over = threading.Event()

    def tick() -> None:
        while not (line.disable or is_over.wait(_TICK)):
            line.update(0)

    (clock := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield lambda stage: line.set_description_str(f"{printable(name)}: {stage}", refresh=False)
    finally:
        is_over.set()
        clock.join()
        line.close()
