"""The names of the solids in a product that has several."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache

from OCP.TopAbs import TopAbs_FACE, TopAbs_SOLID

from ...kernel.shapes import explore
from ..products import Product, identity
from .text import StepText, own_name, references


def with_body_names(products: Iterable[Product], numbers: Mapping[int, int], text: StepText) -> list[Product]:
    """A lone solid goes by its product's name, since its own is only that of its last feature."""

    @cache
    def by_face() -> dict[int, bytes]:
        solids = text.entities(b"MANIFOLD_SOLID_BREP", b"MNSLBR", b"BREP_WITH_VOIDS", b"BRWTVD").values()
        shells = ((own, text.entity(shell)) for own in solids for shell in references(own)[:1])
        return {face: own for own, shell in shells for face in references(shell)}

    def names_in(product: Product) -> dict[int, str]:
        solids, names = list(explore(product.shape, TopAbs_SOLID)), {}
        for solid in solids if len(solids) > 1 else ():
            entities = (by_face().get(numbers.get(identity(face), 0)) for face in explore(solid, TopAbs_FACE))
            names[identity(solid)] = own_name("".join(text.strings(next(filter(None, entities), b""))[:1]))
        return names

    known: dict[int, dict[int, str]] = {}
    named = []
    for product in products:
        if (key := identity(product.shape)) not in known:
            known[key] = names_in(product)
        named.append(product._replace(bodies=known[key]))
    return named
