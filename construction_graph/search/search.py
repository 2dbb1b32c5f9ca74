"""Which construction to try next. Effort is counted in searches, trials and points, and never timed."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from occbridge.kernel.motions import move

from ..features.blends import Network, hard_networks
from ..features.recognition import Features
from ..primitives.primitive import Recognised
from ..primitives.steps import Scatter
from .candidates import Candidate, Origin, with_early_blends, with_shell, with_simple_blends
from .grids.grid import Block
from .peeling import Strategy
from .refining import Blocks, peeled, refined
from .space import SearchSpace
from .trees.grouping import grouped
from .trees.tree import StepTree
from .trees.variants import rearranged

log = logging.getLogger(__name__)

STRATEGIES = {
    "designer": (
        Strategy(cut=5, turn=1.5, partial=4),
        Strategy(cut=0.5, turn=0.7, partial=0.1, features_first=False),
        Strategy(cut=1, turn=1, partial=4),
        Strategy(cut=0.7, turn=2.5, partial=0.5),
        Strategy(cut=5, turn=1, partial=1),
        Strategy(cut=20, turn=0.4, partial=1),
        Strategy(cut=0.2, turn=2, partial=4),
        Strategy(cut=2, turn=0.3, partial=0.3, features_first=False),
    ),
    "additive": (
        Strategy(cut=1e-3, turn=0.1, partial=0.1, features_first=False),
        Strategy(cut=1e-3, turn=0.1, partial=4, features_first=False),
    ),
}
_SHORT_TREE = 12  # steps
_LONGEST_AT_ONCE = 1.3  # times the shortest description; before a longer one, other strategies search
_MOST_REPAIRS = 3  # of one candidate
_MOST_BLEND_FAILURES = 2  # trees on which a blend may fail before it is left to extrusions and revolutions
_PATIENCE = 4000  # faces times operations of the failed trials, up to which a blend gets further tries
_MOST_WITH_SOLIDS = 6  # candidates
_LONG_SEARCH = 3.5e7  # of effort; after a longer search, its tree is tried before another is sought
_QUICK_SEARCH, _MUCH_SHORTER = 1e7, 0.85  # of effort; and of a description's length
_FEW_ATYPICAL = 3  # faces
_LONGEST_RIVAL = 1.5  # times the best description
# A variant costs as much to build as the first tree, so larger parts get none unasked.
_FEW_FACES, _FEW_FACES_TO_REARRANGE = 16, 64


class Search:
    """Candidates, the shortest description first. It searches only as far as their failures make it."""

    def __init__(self, features: Features, prefer: str, keep_time: Callable[[], None]) -> None:
        self.prefer, self._features, self._keep_time = prefer, features, keep_time
        self._simple: list[Network] = []
        self._queue: list[Candidate] = []
        self._origins: dict[Candidate, Origin] = {}
        self._lost = 0  # on failed trials: faces times operations, as the work of a build goes

    def __iter__(self) -> Iterator[Candidate]:
        """With the recognised solids; and if that fails, without those that the search can draw itself."""
        if fallback := self._features.fallback:
            yield from islice(self._with_fewer_blends(), _MOST_WITH_SOLIDS)
            self._features = fallback
        yield from self._with_fewer_blends()

    def _with_fewer_blends(self) -> Iterator[Candidate]:
        """First with the hard blends set aside; then without those that failed, and at last with none."""
        self._simple = [network for network in self._features.networks if network.is_simple]
        aside, is_retry = hard_networks(self._features.networks), False
        while True:
            yield from self._candidates(aside)
            failed = min(self._failed_blends, key=len, default=None)
            if not aside or (not failed and self._space.unfit.any()):
                return
            aside = [network for network in aside if failed and network not in failed]
            aside, is_retry = [] if is_retry and self._can_draw(aside) else aside, True

    def learn(
        self,
        tried: Candidate,
        missed: Sequence[int],
        strays: np.ndarray,
        unmade: Sequence[int],
        builds: int = 1,
    ) -> None:
        """After a failure: move a blend, or add samples where it went wrong, or ask less of the kernel."""
        self._lost += builds * len(tried.unexplained) * (len(tried.tree.steps) + len(tried.networks))
        if not self._passes_fresh_samples(tried) or tried.hollow:  # its twin with cuts is in the queue
            return
        space, origin = self._space, self._origins[tried]
        if blamed := tried.blamed_networks(missed, strays, unmade):
            hard = [network for network in blamed if network in space.original.networks]
            if not self.has_lost_much and (earlier := with_early_blends(tried, blamed)):
                self._add(earlier, origin._replace(repairs=origin.repairs + 1))
                return
            if self.has_lost_much and not self.is_easy_to_draw(hard) and self._finds_shorter_tree(tried):
                return
            self._failed_blends += [hard] * bool(hard)
            self._simple = [network for network in self._simple if network in hard or network not in blamed]
            self._queue = [own for own in self._queue if {*own.networks} & {*blamed} <= {*hard}]
        elif origin.repairs < _MOST_REPAIRS and not (tried.unexplained.any() and missed):
            if self.is_to_blame(tried, strays):
                self._search(origin.strategy, origin.found.blocks, origin.repairs + 1)
            else:
                plain = self._tree(origin.found, plainly=True)
                self._add(replace(tried, tree=plain, networks=space.original.networks), origin)

    @property
    def has_lost_much(self) -> bool:
        """Whether failed builds have cost so much that the surest way should come next."""
        return self._lost >= _PATIENCE

    def is_to_blame(self, tried: Candidate, strays: np.ndarray) -> bool:
        """Whether a candidate's own steps are wrong, and not the way in which they were written or built."""
        if not self._passes_fresh_samples(tried) or tried.unexplained.any():
            return True
        if len(strays) == 0 or tried.hollow:
            return bool(len(strays))
        fresh = self._space.sampler.at_faults(move(tried.tree.original.into_frame, strays))
        # Blends that stand in for steps are missing from the tree, and the samples know only the space's.
        is_whole = tried.networks == tried.tree.original.networks
        if is_whole and (tried.tree.contain(fresh.points) != fresh.inside).any():
            self._space.add(fresh)
            return True
        return False

    def best_so_far(self) -> Candidate | None:
        """For when the time runs out before any candidate has passed its tests."""
        return min(self._queue, key=lambda own: (own.unexplained.sum(), own.length), default=None)

    def rivals(self, best: Candidate, count: int | None) -> list[Candidate]:
        """Other constructions that a person might choose. Without a count, only a small part gets any."""
        while count and self._strategies:
            self._search(self._strategies.pop(0))
        faces, rivals = len(best.unexplained), {frozenset(best.key): best}
        if count == 0 or (count is None and (best.is_slow_to_build or faces > _FEW_FACES_TO_REARRANGE)):
            return []
        others = [replace(best, tree=tree) for tree in rearranged(best.tree)]
        for rival in sorted(self._queue, key=lambda candidate: candidate.length):
            is_fair = rival.length <= _LONGEST_RIVAL * best.length and _points(rival) <= _points(best)
            if is_fair and not rival.unexplained.any():
                rivals.setdefault(frozenset(rival.key), rival)
        searched = list(rivals.values())[1:]
        if count is None:
            return [*others, *searched[:1]] if faces <= _FEW_FACES else others[:1]
        return [*others, *searched][:count]

    def _candidates(self, aside: Sequence[Network]) -> Iterator[Candidate]:
        self._space = SearchSpace(self._features, aside, self._keep_time)
        self._queue, self._origins = [], {}
        self._failed_blends: list[list[Network]] = []
        # No strategy explains a face that fits no grid.
        self._strategies = list(STRATEGIES[self.prefer][: 1 if self._space.unfit.any() else None])
        self._search(self._strategies.pop(0))
        if self._queue and len(self._queue[0].tree.steps) > _SHORT_TREE:  # only features keep a long one tidy
            self._strategies.sort(key=lambda strategy: not strategy.features_first)
        is_enough = self._space.effort > _LONG_SEARCH or self._has_plain_tree()
        if self._strategies and not is_enough:
            self._search(self._strategies.pop(0))
        tried = set[tuple[int, tuple[float, ...]]]()
        while not self._gives_up_blends():
            # One that leaves faces unexplained is worth a trial only while there is no result at all.
            fresh = [
                (int(own.unexplained.sum()), -repairs, own.length, place)
                for place, own in enumerate(self._queue)
                if (repairs := self._origins[own].repairs, own.key) not in tried
                and (repairs or not (tried and own.unexplained.any()))
            ]
            shortest = min((own.length for own in self._origins), default=0)
            if fresh and (min(fresh)[2] < _LONGEST_AT_ONCE * shortest or not self._strategies or not tried):
                candidate = self._queue.pop(min(fresh)[-1])
                # A short tree is nearly always right, and a build tells more than fresh samples do.
                is_short = len(candidate.tree.steps) <= _SHORT_TREE and not (
                    aside or tried or self._space.unfit.any() or candidate.is_slow_to_build
                )
                if is_short or self._passes_fresh_samples(candidate):
                    tried.add((self._origins[candidate].repairs, candidate.key))
                    yield candidate
            elif self._strategies:
                self._search(self._strategies.pop(0))
            else:
                return

    def _has_plain_tree(self) -> bool:
        """One that makes its faces as a designer would, which another strategy seldom betters."""
        is_small = len(self._space.original) <= _FEW_FACES  # the others' trees are its variants
        # A tree that spells a row out in one outline has no atypical face, and no count either.
        has_row = any(
            own.kind != "circular" and max(own.count) > 2 for own in self._space.original.repetitions
        )
        trees = (own.tree for own in self._queue if not own.unexplained.any())
        return not (is_small or has_row) and any(own.atypical_faces() < _FEW_ATYPICAL for own in trees)

    def _finds_shorter_tree(self, failed: Candidate) -> bool:
        """Quick searches cost less than the failed builds did, and a tidier tree may take the blends."""
        while self._strategies and self._strategies[0].features_first and self._space.effort < _QUICK_SEARCH:
            self._search(self._strategies.pop(0))
            whole = (own for own in self._queue if not own.unexplained.any())
            if any(own.length < _MUCH_SHORTER * failed.length for own in whole):
                return True
        return False

    def _gives_up_blends(self) -> bool:
        """At once if the search can draw their faces. Else another tree may take them."""
        failures, most = self._failed_blends, 1 if self.has_lost_much else _MOST_BLEND_FAILURES
        if not failures or self.is_easy_to_draw(failures[0]):
            return bool(failures)
        return len(failures) > most - self._can_draw(failures[0])

    def is_easy_to_draw(self, networks: Sequence[Network]) -> bool:
        """Whether a few more steps would do in the place of some blends."""
        return sum(len(own.faces) for own in networks) <= _FEW_FACES and self._can_draw(networks)

    def _can_draw(self, networks: Sequence[Network]) -> bool:
        """Whether extrusions and revolutions could make the faces of some blends."""
        return all(self._features.original.surfaces.analytic[own.faces].all() for own in networks)

    def _search(
        self, strategy: Strategy, earlier: Sequence[Block | Recognised] = (), repairs: int = 0
    ) -> None:
        self._space.effort = 0
        self._add_blocks(Origin(strategy, peeled(self._space, strategy, earlier), repairs))
        log.debug("a search of effort %.2g", self._space.effort)

    def _passes_fresh_samples(self, candidate: Candidate) -> bool:
        """A candidate is put to this test once. If it fails, a corrected one takes its place in the queue."""
        if (origin := self._origins[candidate]).passes is None:
            self._space.effort = 0
            found = refined(self._space, origin.strategy, origin.found)
            siblings = [own for own, theirs in self._origins.items() if theirs.found is origin.found]
            self._origins |= dict.fromkeys(siblings, origin._replace(passes=found is origin.found))
            if found is not origin.found:
                self._queue = [own for own in self._queue if own not in siblings]
                self._add_blocks(origin._replace(found=found, passes=True))
        return bool(self._origins[candidate].passes)

    def _tree(self, found: Blocks, plainly: bool = False) -> StepTree:
        tree, apart = grouped(self._space, found.blocks, plainly), self._space.apart.steps
        return tree.with_steps([*tree.steps, *apart]) if tree.steps and apart else tree

    def _add_blocks(self, origin: Origin) -> None:
        tree = self._tree(origin.found)
        if tree.steps and tree.steps[0].adds:
            candidate = Candidate(tree, self._space.original.networks, origin.found.unexplained)
            simple = [own for own in self._simple if not self._space.apart.firsts[own.faces].any()]
            for own in filter(None, [candidate, with_simple_blends(candidate, simple)]):
                self._add(own, origin)
                if (shell := self._features.shell) and (hollowed := with_shell(own, shell)):
                    self._add(hollowed, origin)

    def _add(self, candidate: Candidate, origin: Origin) -> None:
        self._queue.append(candidate)
        self._origins[candidate] = origin


def _points(candidate: Candidate) -> int:
    """How many places it lists one by one, where another may have a pattern."""
    repeats = (repeat for step in candidate.tree.steps for repeat in step.repeats)
    return sum(len(repeat.offsets) for repeat in repeats if isinstance(repeat, Scatter))
