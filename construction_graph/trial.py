"""Build a construction for real, and judge it. This is kernel work, to be run in isolation."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

import naming
from occbridge.kernel import trsf_of
from occbridge.part import Part

from .blends.fitting import Drafting, Fitter
from .blends.recognition import Network
from .comparison import Verdict, compare
from .graph import ConstructionGraph, Tree
from .hazards import Hazards
from .program import model
from .program.replay import featured
from .search.target import Target

_MOST_PUT_OFF = 3
_ROUGH = 0.02  # of the volume: the kernel's quick rule is no better on splines


class Trial(NamedTuple):
    verdict: Verdict
    tree: Tree = ()  # the features, with the blends that could be made among them
    volumes: tuple[float, ...] = ()  # after each operation; these and the boards only where there is no fault
    boards: tuple[dict[str, Any], ...] = ()
    unmade: tuple[int, ...] = ()  # a face of each network of blends that could not be made


@cache
def can_run_scripts() -> bool:
    """Whether build123d is there. It loads slowly, so it is loaded once, before any child is forked."""
    if importlib.util.find_spec("build123d") is None:
        return False
    try:
        importlib.import_module("build123d")
    except ImportError:  # as beside a kernel that it was not built for
        return False
    return True


def try_features(
    target: Target,
    graph: ConstructionGraph,
    features: Sequence[model.Feature],
    drafting: Drafting,
    hazards: Hazards,
    *,
    as_default: bool,
) -> Trial:
    """Replay, blend and compare. The default tree keeps its boards, and its script must match too."""
    networks, part = list(drafting.sizes), target.analysis.part
    fitter = Fitter(target, drafting, hazards)
    history = list(_history(features, fitter, networks, early=[]))
    if early := [network for network in networks if network not in fitter.done]:
        second = Fitter(target, drafting, hazards)
        other = list(_history(features, second, networks, early))
        fitter, history = (second, other) if len(second.done) > len(fitter.done) else (fitter, history)
    tree, bodies = zip(*history)

    placed = naming.transform(bodies[-1], trsf_of(graph.placement), id="placement")
    verdict = compare(part, placed.shape, target.tolerance)
    if as_default and verdict.fault is None and can_run_scripts():
        verdict = verdict._replace(fault=_script_fault(part, target.tolerance, graph.script(tree)))
    if verdict.fault:
        return Trial(
            verdict,
            tree,
            unmade=tuple(network.faces[0] for network in networks if network not in fitter.done),
        )
    boards = tuple(body.board.to_dict() for body in (*bodies, placed)) if as_default else ()
    return Trial(verdict, tree, tuple(Part(body.shape).volume or 0.0 for body in bodies), boards)


def _history(
    features: Sequence[model.Feature], fitter: Fitter, networks: list[Network], early: list[Network]
) -> Iterator[tuple[model.Operation, naming.Body]]:
    """Blends come last, but for the `early` ones, which come as soon as their edges are there."""
    body, waiting, put_off = None, list(early), list[model.Feature]()
    for feature in features:
        # A boolean that fails on one body often works on the next.
        for own in [feature, *put_off]:
            if (result := _applied(body, own, fitter)) is None:
                put_off += [own] * (own is feature)
                if own is feature:
                    break
                continue
            put_off, body = [other for other in put_off if other is not own], result
            yield own, body
        if len(put_off) > _MOST_PUT_OFF:
            break
        if body is not None and feature is not features[-1]:
            ready = [network for network in waiting if fitter.can_fit(body, network)]
            for blend, body in fitter.fit(body, ready):  # noqa: B020
                yield blend, body
            waiting = [network for network in waiting if network not in ready]
    if body is None:
        raise naming.OperationError(features[0].id, "the kernel cannot build it")
    yield from fitter.fit(body, [network for network in networks if network not in fitter.done])


def _applied(body: naming.Body | None, feature: model.Feature, fitter: Fitter) -> naming.Body | None:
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


def _script_fault(part: Part, tolerance: float, script: str) -> str | None:
    names: dict[str, Any] = {}
    try:
        exec(compile(script, "<script>", "exec"), names)
    except Exception as error:  # build123d passes the kernel's own exceptions on
        return f"the script fails in build123d: {error}"
    fault = compare(part, names["result"].wrapped, tolerance).fault
    return fault and f"in build123d, {fault}"
