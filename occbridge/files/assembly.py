"""The one way in for a CAD file, and for each file that an assembly refers to."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from ..errors import LimitError, ReadError
from ..text import listed
from .formats import Format, has_cad_extension, load
from .limits import Limits
from .products import Contents, Product, Size, size_of


class Assembly:
    """Reads a file with those that it refers to, each of them once."""

    def __init__(self, limits: Limits, encoding: str | None, colours: bool = False) -> None:
        self.references: set[Path] = set()  # every path whose change could change what is read
        self.warnings: list[str] = []  # about the files that are referred to
        self._limits, self._encoding, self._colours = limits, encoding, colours
        self._open: list[Path] = []
        self._read: dict[Path, list[Product]] = {}

    def read(self, path: Path) -> Contents:
        """The file's contents, with each external product replaced by those of its file."""
        contents = _translated(path, self._limits, self._encoding, self._colours)
        self._open.append(path.resolve())
        try:
            Size(0, len(self._open) - 1).check(self._limits)
            products, missing = self._unfolded(contents.products, path.parent)
        finally:
            self._open.pop()
        lost = [f"its external references are missing or unreadable: {listed(missing)}"] * bool(missing)
        return contents._replace(products=products, warnings=[*contents.warnings, *lost])

    def _unfolded(self, placed: Sequence[Product], folder: Path) -> tuple[list[Product], list[str]]:
        named = dict.fromkeys(product.files for product in placed if product.files)
        external = {names: self._external(names, folder) for names in named}
        products, instances, sizes = [], 0, dict[int, Size]()
        for outer in placed:
            for product in _within(outer, external[outer.files]) if outer.files else [outer]:
                size = size_of(product.shape, self._limits, sizes)
                instances += size.instances
                Size(instances, product.level + size.levels).check(self._limits)
                products.append(product)
        return products, sorted({_likeliest(names)[0] for names, found in external.items() if not found})

    def _external(self, names: Sequence[str], folder: Path) -> list[Product]:
        if (path := self._find(_likeliest(names), folder)) is None:
            return []
        if (key := path.resolve()) in self._open:
            raise LimitError("an assembly in the file contains itself")
        if key not in self._read:
            name = os.path.relpath(path, folder) if path.is_relative_to(folder) else path
            try:
                contents = self.read(path)
            except LimitError as error:
                raise LimitError(f"{name}: {error}") from None
            except ReadError as error:
                contents = Contents([], warnings=[str(error)])
            self.warnings += [f"{name}: {warning}" for warning in contents.warnings]
            self._read[key] = [product for product in contents.products if product.shape.NbChildren()]
        return self._read[key]

    def _find(self, names: Sequence[str], folder: Path) -> Path | None:
        """As it is written, or else by the end of its path: the assembly may have left its machine."""
        written = [(_portable(name), name) for name in names]
        for path, _ in written:
            if not path.startswith("//") and (found := self._existing(folder, path)):  # not on the network
                return found
        for path, name in written:
            for slash in re.finditer("/+", path):
                if found := self._existing(folder, path[slash.end() :]):
                    self.warnings.append(f"{name} is not there, and {found} was read in its place")
                    return found
        return None

    def _existing(self, folder: Path, name: str) -> Path | None:
        """The file of that name, in any case of letters, as on Windows."""
        path = folder
        for part in Path(name).parts:
            parent, path = path, path / part
            if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for an impossible name)
                self.references.add(parent)  # it changes when the file appears
                path = next((own for own in _listing(parent) if own.name.casefold() == part.casefold()), path)
        self.references.add(path)
        return path if os.path.isfile(path) else None  # noqa: PTH113


def _translated(path: Path, limits: Limits, encoding: str | None, colours: bool) -> Contents:
    kind, data = load(path, limits)
    if kind is Format.STEP:
        from .step import read_step

        return read_step(data, limits, encoding, colours)
    if kind is Format.IGES:  # each translator takes long to load
        from .iges import read_iges

        return read_iges(data)
    from .brep import read_brep

    return read_brep(data, binary=kind is Format.BINARY_BREP)


def _within(outer: Product, inner: Sequence[Product]) -> Iterator[Product]:
    """A file's products at the place of the one that refers to it, which also names a lone part."""
    has_one_root = len({own.path[:1] for own in inner}) == 1
    for name, shape, level, _, path, colours, bodies in inner:
        names = (name, outer.name) if level or len(inner) > 1 else (outer.name, name)
        placed, path = shape.Moved(outer.shape.Location()), outer.path + path[has_one_root:]
        yield Product(names[0] or names[1], placed, outer.level + level, (), path, colours, bodies)


def _likeliest(names: Sequence[str]) -> list[str]:
    """A product may have drawings too."""
    return sorted(names, key=lambda name: not has_cad_extension(name))


def _portable(name: str) -> str:
    name = name.replace("\\", "/")
    is_url = name[:5].lower() == "file:"
    return re.sub(r"(?i)^file:(//)?(/(?=[a-z]:))?", "", unquote(name)) if is_url else name


def _listing(folder: Path) -> list[Path]:
    with suppress(OSError, ValueError):
        return sorted(folder.iterdir())
    return []
