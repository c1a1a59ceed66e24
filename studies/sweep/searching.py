"""Which designs a search solves. It sees only points of the unit cube, their lives, and how far they pass the limits.

The centre and the middle of each face come first. From them scipy's COBYQA (Ragonneau and Zhang) climbs quadratic
models of ln(life) within the limits. Between a design that meets the goal and one that does not, Brent's method finds
the edge. Both are deterministic, so a search that starts again asks for the same designs, and finds them stored.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, brentq, minimize

from ...inputs.arrays import Array

CLOSE = 0.03
"""A life that passes the goal by no more than this share is the answer."""
_AT_LIMIT = 0.004
"""A measure within this share below its limit has reached it."""
_FINEST_STEP = 0.02
"""Of a climb, as a share of each range. Below it the solver's own tolerance is all that the models would see."""
_FINEST_BRACKET = 0.002
"""As a share of a range. A life that still misses the goal within it has a jump there."""
_SLACK_SCALE = 3.0
"""So that taking up a limit's slack is a short step, and leaves the trust region to the keys."""
_WORTH = 0.005
"""A gain in ln(life) below this is not worth a solve."""
_STALLED = 0.01
"""A search whose last designs gained less than this has come to rest, even if its solves ran out."""
_KEPT_BACK = 2
"""Solves that a climb under limits leaves over, for the step back inside them."""
_FAILED = 0.5
"""In ln(life). To the models, a design without a life is this much worse than the worst that has one."""


@dataclass(frozen=True)
class Finding:
    """What the solve of one design says."""

    life: float
    excess: tuple[float, ...] = ()
    """For each limit, the share by which the design passes it. Negative if it keeps the limit."""

    @property
    def overshoot(self) -> float:
        """The worst excess."""
        return max(self.excess, default=-math.inf)

    def meets(self, goal: float | None) -> bool:
        """Whether it keeps the limits, and lasts that long. A goal of None is the longest life."""
        return self.overshoot <= 0 and self.life >= (goal or 0)


Solve = Callable[[list[Array]], Sequence[Finding | None]]
"""Gives None for a design without a life. It may solve the points side by side."""


def best_of(findings: Sequence[Finding | None], goal: float | None) -> int | None:
    """The place of the answer, or else of the nearest design. None if none has a life.

    Of those that meet a goal in cycles, the answer passes it by the least. Otherwise the limits come before the life.
    """

    def rank(place: int) -> tuple[float, ...]:
        found = findings[place]
        assert found
        return (0, found.life) if goal and found.meets(goal) else (1, max(found.overshoot, 0), -found.life)

    return min((place for place, found in enumerate(findings) if found), key=rank, default=None)


def first_points(keys: int) -> list[Array]:
    """The centre and the middle of each face. COBYQA begins with the same, so they cost it nothing."""
    centre = np.full(keys, 0.5)
    return [centre, *(centre + step * axis for axis, step in product(np.eye(keys), (-0.5, 0.5)))]


def explore(solve: Solve, design_at: Callable[[Array], Hashable], keys: int, goal: float | None, most: int) -> bool:
    """Solve designs until the answer is among them. Gives False if `most` designs were too few to be sure of it.

    Args:
        design_at: The same for points that round to one design. No design is solved twice.
        goal: In cycles, or None for the longest life.
    """
    trials = _Trials(solve, design_at, most)
    with suppress(_Spent):
        trials.at(first_points(keys))
        if not trials.known or (_reach(trials, goal) if goal else _extreme(trials, 1)):
            return True
    return _has_stalled([found for _, found in trials.known], goal, len(first_points(keys)))


def _has_stalled(findings: list[Finding], goal: float | None, recent: int) -> bool:
    """Whether that many of the last designs, none of them among the first, have hardly moved the best."""
    if len(findings) < 2 * recent:
        return False
    before, now = (findings[best_of(some, goal) or 0] for some in (findings[:-recent], findings))
    gains = (math.log(now.life / before.life), max(now.overshoot, 0) - max(before.overshoot, 0))
    return max(map(abs, gains)) < _STALLED


class _Spent(Exception):
    """No more designs may be solved."""


class _Enough(Exception):
    """A method has brought what it was started for."""


class _Trials:
    """The designs so far."""

    def __init__(self, solve: Solve, design_at: Callable[[Array], Hashable], most: int) -> None:
        self._solve, self._design_at, self._most = solve, design_at, most
        self._findings: dict[Hashable, Finding | None] = {}
        self.known: list[tuple[Array, Finding]] = []
        """Those with a life."""

    @property
    def left(self) -> int:
        return self._most - len(self._findings)

    def at(self, points: list[Array]) -> list[Finding | None]:
        designs = [self._design_at(point) for point in points]
        new = {design: point for design, point in zip(designs, points, strict=True) if design not in self._findings}
        if len(new) > self.left:
            raise _Spent
        for (design, point), found in zip(new.items(), self._solve(list(new.values())) if new else (), strict=True):
            self._findings[design] = found
            self.known += [(point.copy(), found)] if found else []
        return [self._findings[design] for design in designs]

    def where(self, holds: Callable[[Finding], bool]) -> list[tuple[Array, Finding]]:
        return [(point, found) for point, found in self.known if holds(found)]


def _extreme(trials: _Trials, direction: int, enough: Callable[[], bool] = lambda: False) -> bool:
    """Seek the longest life within the limits, or with a direction of -1 the shortest, until `enough`.

    Gives False if the solves ran out first.
    """
    limited = bool(trials.known[0][1].excess)

    def out_of_solves() -> bool:
        return limited and trials.left <= _KEPT_BACK and bool(trials.where(lambda x: x.meets(None)))

    settled = _climb(trials, direction, lambda: enough() or out_of_solves())
    if enough():
        return True
    # A climb nears a limit from either side, and only a design inside it can be the answer.
    if inside := trials.where(lambda x: x.meets(None)):
        start, best = max(inside, key=lambda trial: direction * trial[1].life)
        gains = [direction * _gain_at_limit(best, found) for _, found in trials.known]
        if max(gains) > _WORTH:
            _to_limit(trials, start, trials.known[int(np.argmax(gains))][0])
    return settled


def _gain_at_limit(inside: Finding, other: Finding) -> float:
    """In ln(life), where a straight line from a design inside the limits to another leaves them."""
    pairs = zip(inside.excess, other.excess, strict=True)
    share = min((near / (near - far) for near, far in pairs if far > 0), default=1.0)
    return share * math.log(other.life / inside.life)


def _reach(trials: _Trials, goal: float) -> bool:
    """Seek a life just above the goal, within the limits. Gives False if the solves ran out first."""
    spent: set[Finding] = set()
    """Short designs, on the way to which a limit came before the goal after all."""

    def meeting() -> list[tuple[Array, Finding]]:
        return trials.where(lambda x: x.meets(goal))

    def is_close(found: Finding) -> bool:
        return goal <= found.life <= (1 + CLOSE) * goal

    def answered() -> bool:
        return any(is_close(found) for _, found in meeting())

    def margin(found: Finding) -> float:
        return 0 if is_close(found) else math.log(found.life / (goal * (1 + CLOSE / 2)))

    def lines() -> list[tuple[Array, Array, Finding]]:
        """From a design that meets the goal to a short one, where the life should fall to the goal before any limit."""
        return [
            (start, end, short)
            for (start, lasting), (end, short) in product(meeting(), trials.where(lambda x: x.life < goal))
            if short not in spent and math.log(lasting.life / goal) + _gain_at_limit(lasting, short) < CLOSE / 2
        ]

    settled = bool(meeting()) or _extreme(trials, 1, lambda: bool(meeting()))
    while meeting() and not answered():
        # A descent that starts again finds its designs known, and goes on from where it stopped.
        settled = bool(lines()) or _extreme(trials, -1, lambda: answered() or bool(lines()))
        if answered() or not lines():
            break
        start, end, short = min(lines(), key=lambda line: (line[2].overshoot > 0, np.linalg.norm(line[0] - line[1])))
        edge = trials.at([_edge(trials, start, end, margin)])[0]
        if not edge or edge.overshoot <= 0:
            break
        spent.add(short)
    return settled or answered()


def _climb(trials: _Trials, direction: int, enough: Callable[[], bool]) -> bool:
    """Raise the life within the limits, or with a direction of -1 lower it. Gives False if `enough` ended that."""
    keys, limits = len(trials.known[0][0]), len(trials.known[0][1].excess)
    worst = max(-direction * math.log(found.life) for _, found in trials.known) + _FAILED
    worst_excess = np.max([found.excess for _, found in trials.known], axis=0)

    # Each limit is an equation with a slack variable, which follows the keys in `point` and costs no solve. For the
    # sake of an inequality COBYQA moves no key off its bound, and so would stay in a corner that passes a limit.
    def finding(point: Array) -> Finding | None:
        if enough():
            raise _Enough
        return trials.at([point[:keys].clip(0, 1)])[0]

    def cost(point: Array) -> float:
        return -direction * math.log(found.life) if (found := finding(point)) else worst

    def balance(point: Array) -> Array:
        excess = np.array(found.excess) if (found := finding(point)) else worst_excess
        return excess + _SLACK_SCALE * point[keys:] + _AT_LIMIT / 2

    try:
        minimize(
            cost,
            np.append(np.full(keys, 0.5), np.zeros(limits)),
            method="COBYQA",
            bounds=Bounds(0, np.append(np.ones(keys), np.full(limits, np.inf))),
            constraints=[NonlinearConstraint(balance, 0, 0)] if limits else [],
            options={"initial_tr_radius": 0.5, "final_tr_radius": _FINEST_STEP},
        )
    except _Enough:
        return False
    return True


def _to_limit(trials: _Trials, inside: Array, outside: Array) -> None:
    _edge(trials, inside, outside, lambda x: 0 if -_AT_LIMIT <= x.overshoot <= 0 else -x.overshoot - _AT_LIMIT / 2)


def _edge(trials: _Trials, start: Array, end: Array, margin: Callable[[Finding], float]) -> Array:
    """The point between two designs where `margin`, which is positive at the start and negative at the end, is 0."""

    def along(share: float) -> float:
        found = trials.at([start + share * (end - start)])[0]
        return margin(found) if found else -_FAILED

    share = float(brentq(along, 0, 1, xtol=_FINEST_BRACKET / np.abs(end - start).max()))
    return start + share * (end - start)
