"""When to make a failed fillet as a solid of its own: late, since the kernel's reads and edits better."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..checking.building.sweeping import with_swept_fillets
from ..checking.checker import Checker
from ..design.design import Design, dimension
from ..search.candidates import Candidate, with_steps_through
from .trial import Trial

# Further candidates that must fail first. Extrusions and revolutions may yet make all but a free form.
_PATIENCE, _PATIENCE_WITH_FREE_FORMS = 7, 1
_MOST_SWEEPS = 2  # in one recovery; each takes the kernel seconds


class SweptFillets:
    """Holds back one design whose fillets alone were wrong."""

    def __init__(self, checker: Checker) -> None:
        self._checker, self._count, self._patience = checker, 0, 0
        self._held: tuple[Candidate, Design] | None = None

    def after(self, failed: Trial) -> Iterator[Trial]:
        """The trial that is due once another candidate has failed, if any."""
        self._patience -= 1
        if self._patience == 0:
            yield from self.left()
        candidate, design, verdict = failed
        if self._held or self._count == _MOST_SWEEPS or {*design.booleans} - {*verdict.tree}:
            return
        if swept := with_swept_fillets(design, verdict.missed, verdict.strays, verdict.unmade):
            faces = [face for own in swept.swept if own not in design.swept for face in own.faces]
            is_free = not candidate.tree.original.surfaces.analytic[faces].all()
            self._held, self._patience = (
                (candidate, swept),
                _PATIENCE_WITH_FREE_FORMS if is_free else _PATIENCE,
            )

    def left(self) -> Iterator[Trial]:
        if self._held:
            (candidate, design), self._held, self._count = self._held, None, self._count + 1
            if (longer := with_steps_through(candidate, design.swept)) is not candidate:
                candidate, design = longer, replace(dimension(longer, design.style), swept=design.swept)
            yield Trial(candidate, design, self._checker.check(design))
