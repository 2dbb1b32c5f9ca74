"""Apply features and blends in an order that the kernel manages. This is kernel work."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

import naming

from ..features.blends import Network
from ..features.original import Original
from ..graph import Tree
from ..hazards import Hazards
from ..model import operations as model
from ..targets.replay import featured
from .blending import Drafting, Fitter

_MOST_PUT_OFF = 3
_ROUGH = 0.02  # of the volume: the kernel's quick rule is no better on splines

History = list[tuple[model.Operation, naming.Body]]


class Build(NamedTuple):
    tree: Tree  # the features that could be applied, with the blends that could be made among them
    bodies: tuple[naming.Body, ...]  # after each operation
    unmade: list[Network]


def build(
    original: Original, features: Sequence[model.Boolean], drafting: Drafting, hazards: Hazards
) -> Build:
    """Blends come last, unless they are wanted early or the kernel refuses them there."""
    networks = list(drafting.sizes)
    sharp = list(_applied_in_turn(None, features, Fitter(original, drafting, hazards), []))
    if not sharp:
        raise naming.OperationError(features[0].id, "the kernel cannot build it")

    def blended(early: list[Network]) -> tuple[History, list[Network]]:
        fitter = Fitter(original, drafting, hazards)
        history = _with_early_blends(sharp, fitter, early[:])
        if fitter.done or early == list(drafting.early):
            history += fitter.fit(history[-1][1], [own for own in networks if own not in fitter.done])
        return history, [own for own in networks if own not in fitter.done]

    history, unmade = blended(list(drafting.early))
    if refused := [network for network in unmade if network not in drafting.early]:
        history, unmade = min(
            (history, unmade), blended([*drafting.early, *refused]), key=lambda way: len(way[1])
        )
    tree, bodies = zip(*history)
    return Build(tree, bodies, unmade)


def _with_early_blends(sharp: History, fitter: Fitter, waiting: list[Network]) -> History:
    """The sharp bodies up to the first that takes a blend; from there, the features are applied anew."""
    for count, (_, body) in enumerate(sharp[:-1], 1):
        if blends := _ready_blends(body, fitter, waiting):
            rest = [feature for feature, _ in sharp[count:] if isinstance(feature, model.Boolean)]
            return [*sharp[:count], *blends, *_applied_in_turn(blends[-1][1], rest, fitter, waiting)]
    return list(sharp)


def _ready_blends(body: naming.Body, fitter: Fitter, waiting: list[Network]) -> History:
    """Try the networks whose edges are all there, and take them off the list."""
    ready = [network for network in waiting if fitter.can_fit(body, network)]
    waiting[:] = [network for network in waiting if network not in ready]
    return list(fitter.fit(body, ready))


def _applied_in_turn(
    body: naming.Body | None, features: Sequence[model.Boolean], fitter: Fitter, waiting: list[Network]
) -> Iterator[tuple[model.Operation, naming.Body]]:
    """A boolean that fails on one body often works on the next, so it is put off."""
    put_off: list[model.Boolean] = []
    for feature in features:
        if (result := _applied(body, feature, fitter)) is None:
            put_off.append(feature)
            if len(put_off) > _MOST_PUT_OFF:
                return
            continue
        yield feature, (body := result)
        for late in put_off[:]:
            if result := _applied(body, late, fitter):
                put_off.remove(late)
                yield late, (body := result)
        for blend, body in _ready_blends(body, fitter, waiting) if feature is not features[-1] else ():  # noqa: B020
            yield blend, body


def _applied(body: naming.Body | None, feature: model.Boolean, fitter: Fitter) -> naming.Body | None:
    """The body with a feature; None where the kernel fails, or gives a volume that cannot be right."""
    if fitter.hazards.is_banned(feature):
        return None
    try:
        with fitter.hazards.trying(feature):
            result = featured(body, feature, fitter.drafting.values)
    except naming.OperationError:
        return None
    before, after = _volume(body) if body else 0.0, _volume(result)
    growth = after - before if feature.kind == "add" else before - after
    return result if after > 0 and growth > -_ROUGH * before else None


@lru_cache(maxsize=4)
def _volume(body: naming.Body) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(body.shape, properties)
    return properties.Mass()
