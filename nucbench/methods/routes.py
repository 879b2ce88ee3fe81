"""The order in which searches and relaxations are tried.

Costs are *nominal* seconds, estimated from sizes alone, so a route does not depend on the clock
unless the time limit is near.
"""

import math
from collections.abc import Iterator

from nucbench.methods.goals import Goal
from nucbench.methods.job import Job
from nucbench.methods.level import ReducedLevel

QUICK = 0.01
"""Nominal seconds below which a relaxation is the quickest way to the atoms too."""
USUAL_PRODUCTS = 1500
"""About what a face takes, where it can be solved."""
ROUGH = 1e-6
"""The accuracy for a relaxation that cannot close the gap."""


def levels(job: Job, goal: Goal) -> Iterator[ReducedLevel]:
    """Levels in turn, until the gap closes or the hierarchy stops growing."""
    previous = None
    for k in job.orders():
        level = ReducedLevel(job, goal, k)
        if level.size == previous:
            return
        yield level
        previous = level.size


def relaxations_first(job: Job, goal: Goal) -> None:
    """Solve each level in full, and take the atoms from its form."""
    for level in levels(job, goal):
        if not job.fits(level.cost()):
            break
        # A long solve may overrun, and then no time would be left for a good decomposition.
        if level.cost().seconds > job.seconds_left / 10:
            goal.search(0.3)
        level.solve(share=0.8)
        _finish_on_face(job, goal, level)
    goal.search(0.9)


def _finish_on_face(job: Job, goal: Goal, level: ReducedLevel) -> None:
    """Win the last digits, where a level looks exact but the solver stopped short of them."""
    looks_exact = len(goal.peaks) and level.shortfall < 1e-5
    if looks_exact and not job.closed and job.fits(level.face_cost(0)):
        level.certify(USUAL_PRODUCTS, share=0.5)


def atoms_first(job: Job, goal: Goal) -> None:
    """Search, prove the result on its face, and solve a level in full only if that fails."""
    passed: list[ReducedLevel] = []
    for level in levels(job, goal):
        if passed and not job.fits(level.face_cost(0), share=0.5):
            _go_back(job, goal, passed, math.inf)
        elif passed:
            spent = sum(earlier.spent for earlier in passed)
            _go_back(job, goal, passed, spent + level.face_cost(USUAL_PRODUCTS).seconds)
        elif level.cost().seconds < QUICK:
            level.solve()
        else:
            goal.search(0.55)
        if not job.closed and not job.fits(level.face_cost(0)):
            break
        if not job.closed and not level.solved and len(goal.peaks):
            _attempt(job, goal, level)
        elif not job.closed and not level.solved and job.fits(level.cost()):
            level.solve(share=0.6)
        if level.solved:
            _finish_on_face(job, goal, level)
        passed.append(level)
    _go_back(job, goal, passed, math.inf)
    goal.search(0.9)


def _attempt(job: Job, goal: Goal, level: ReducedLevel) -> None:
    """Work on the face for less than what solving the level in full would take."""
    products = level.cost().seconds / level.face_cost(1).seconds * 0.7
    products = int(min(max(products, 1000), 20_000))
    level.certify(products)
    # A face also fails if the search missed a peak.
    for _ in range(3):
        if job.closed or not goal.look_again(20 if level.promising else 2):
            break
        level.certify(products)
    if not job.closed and not goal.form_is_unique():
        # Another form might pass where this one failed, and only a full solve can find it.
        level.promising = True
        if job.fits(level.cost()) and level.cost().seconds < job.seconds_left / 10:
            level.solve(share=0.5)


def _go_back(job: Job, goal: Goal, passed: list[ReducedLevel], alternative: float) -> None:
    """Solve in full the highest passed level that is a better buy than the next face.

    Where that face would take much of the time left, any level is: its bound may be the last.
    """
    pressed = alternative > job.seconds_left / 2
    share = 0.97 if alternative == math.inf else 0.4
    for level in reversed(passed):
        if job.closed or level.solved:
            return
        accuracy = ROUGH if pressed and not level.promising else None
        cost = level.cost(accuracy)
        useful = min(cost.seconds, 4 * cost.least_seconds)
        if cost.obstacle(job.budget(share=share)) or useful > share * job.seconds_left:
            continue
        if pressed or cost.seconds * (1 / 3 if level.promising else 40) < alternative:
            level.solve(accuracy, share)
            _finish_on_face(job, goal, level)
            return
