"""A batch on the terminal: reports in the order of the inputs, under a progress bar."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable
from typing import Any

from tqdm import tqdm

from ..text import printable
from .task import Outcome

Summary = Callable[[dict[str, Any]], Iterable[str]]


class Console:
    """`summary` words one part for a person; without one, the reports are JSON."""

    def __init__(self, total: int, summary: Summary | None) -> None:
        self.done = self.failed = 0
        self._summary, self._next = summary, 0
        self._early: dict[int, Outcome] = {}
        self._bar = tqdm(total=total, unit="file", leave=False, smoothing=0, disable=total < 2 or None)

    @property
    def is_for_people(self) -> bool:
        return self._summary is not None

    def add(self, place: int, outcome: Outcome) -> None:
        self._early[place] = outcome
        self.done += 1
        self.failed += bool(outcome.errors)
        self._bar.set_postfix_str(f"{self.failed} failed" * bool(self.failed), refresh=False)
        self._bar.update()
        while self._next in self._early:
            self._show(self._early.pop(self._next))
            self._next += 1

    def note(self, text: str) -> None:
        tqdm.write(f"occbridge: {printable(text)}", sys.stderr)

    def close(self) -> None:
        """Also show what was waiting for a file that is not done."""
        self._bar.close()
        for place in sorted(self._early):
            self._show(self._early.pop(place))

    def _show(self, outcome: Outcome) -> None:
        file = printable(outcome.file)
        with tqdm.external_write_mode():
            if self._summary is None:
                print(json.dumps(outcome.report()), flush=True)
                return
            if outcome.parts:
                parts = ("\n".join(map(printable, self._summary(part))) for part in outcome.parts)
                print(f"{file}\n" + "\n\n".join(parts), end="\n\n", flush=True)
            for own in outcome.assembly:
                print(printable(f"Assembly of {own['instances']} instances: {own['script']}"), end="\n\n")
            for message in [*(f"warning: {warning}" for warning in outcome.warnings), *outcome.errors]:
                print(f"{file}: {printable(message)}", file=sys.stderr)
