"""The structure of a STEP assembly, from its text: what is placed in what, and what is in other files."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from .text import StepText, references


def usages(text: StepText) -> Iterator[tuple[int, int]]:
    """Each assembly with each of its components, as products or as mapped representations."""
    for usage in text.entities(b"NEXT_ASSEMBLY_USAGE_OCCURRENCE", b"NAUO").values():
        match references(usage):
            case [assembly, component, *_]:
                yield assembly, component
    sources = {  # a mapped item names a map, and the map its origin and a representation
        number: references(text.entity(_first_reference(item)))[1:2]
        for number, item in text.entities(b"MAPPED_ITEM", b"MPPITM").items()
    }
    for number, entity in text._entities.items() if sources else ():
        yield from ((number, source) for item in references(entity) for source in sources.get(item, ()))


def external_files(text: StepText) -> dict[int, list[str]]:
    """For each product that has documents, the names under which their files may be found."""
    definitions = text.entities(b"PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS", b"PDWAD")
    # The first two references are the product's version and its context.
    attached = {number: references(definition) for number, definition in definitions.items()}
    documents = [(number, document) for number, own in attached.items() for document in own[2:]]
    # A document may be a product itself, and then its files are attached to that.
    versions = dict(_ends(own) for own in text.entities(b"DOCUMENT_PRODUCT_EQUIVALENCE", b"DCPREQ").values())
    files_of_version = {own[0]: own[2:] for own in attached.values() if own}
    for entity in text.entities(b"APPLIED_DOCUMENT_REFERENCE", b"APDCRF").values():
        document = _first_reference(entity)
        files = files_of_version.get(versions.get(document, 0), [document])
        documents += [(definition, file) for definition in references(entity)[1:] for file in files]
    locations, found = _locations(text), defaultdict[int, list[str]](list)
    for definition, document in documents:
        product = _first_reference(text.entity(_first_reference(text.entity(definition))))
        names = [*locations.get(document, ()), *text.strings(text.entity(document))[:2]]
        found[product] += filter(None, names)
    return found


def _locations(text: StepText) -> dict[int, tuple[str, ...]]:
    """An assignment names a document's file. Its source is that file's folder, or else the file itself."""
    found: dict[int, tuple[str, ...]] = {}
    for entity in text.entities(b"APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", b"AEIA").values():
        match references(entity):
            case [_role, source, *documents]:
                name, place = ("".join(text.strings(own)[:1]) for own in (entity, text.entity(source)))
                whole = f"{place}/{name}" if name and place not in ("", name) else ""
                found |= dict.fromkeys(documents, (whole, name, place))
    return found


def _first_reference(entity: bytes) -> int:
    return _ends(entity)[0]


def _ends(entity: bytes) -> tuple[int, int]:
    """The first and the last reference; 0, which numbers no entity, where there is none."""
    numbers = references(entity) or [0]
    return numbers[0], numbers[-1]
