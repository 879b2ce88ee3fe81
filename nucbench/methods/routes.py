"""The order in which searches and relaxations are tried. Costs are estimates from sizes alone, so
the route does not depend on the clock unless the time limit is near."""

from collections.abc import Iterator

from nucbench.methods.goals import Goal
from nucbench.methods.job import Job
from nucbench.methods.level import ReducedLevel

QUICK = 0.01
"""Nominal seconds below which a relaxation is the quickest way to the atoms too."""
NEARLY = 3e-3
"""A face whose error gets below this is likely to be feasible, and only slow."""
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
        level.solve(share=0.8)
        _finish_on_face(job, goal, level)
    if not job.levels:
        goal.search(0.9)


def _finish_on_face(job: Job, goal: Goal, level: ReducedLevel) -> None:
    """Win the last digits, where a level looks exact but the solver stopped short of them."""
    if not job.closed and len(goal.peaks) and level.shortfall < 1e-5:
        if job.fits(level.face_cost(0)):
            level.certify(1500, share=0.5)


def atoms_first(job: Job, goal: Goal) -> None:
    """Search, prove the result on its face, and solve a level in full only if that fails."""
    passed: list[ReducedLevel] = []
    for level in levels(job, goal):
        if not passed and level.cost().seconds < QUICK:
            level.solve()
            _finish_on_face(job, goal, level)
        elif not passed:
            goal.search(0.55)
        if not level.solved and not job.closed:
            if not job.fits(level.face_cost(0)):
                break
            if passed and level.face_cost(1000).seconds > job.seconds_left / 3:
                _bank(job, passed, share=0.4)
            _attempt(job, goal, level)
        passed.append(level)
    reason = job.stop_reason
    _bank(job, passed, share=0.97 if len(goal.peaks) else 0.6)
    if not len(goal.peaks):
        goal.search(0.9)
    job.stop_reason = reason


def _attempt(job: Job, goal: Goal, level: ReducedLevel) -> None:
    cost = level.cost()
    affordable = cost.obstacle(job.budget()) is None and cost.seconds < job.seconds_left / 2
    if len(goal.peaks) and job.fits(level.face_cost(0)):
        products = int(cost.seconds / level.face_cost(1).seconds / 2) if affordable else 20_000
        error = level.certify(min(max(products, 600), 20_000))
        # A face also fails if the search missed a peak.
        for _ in range(3):
            if job.closed or not goal.look_again(20 if error < NEARLY else 2):
                break
            error = level.certify(min(max(products, 600), 20_000))
        if error > NEARLY and cost.seconds > 30 * QUICK:
            return
    if affordable and not job.closed:
        level.solve(share=0.7)
        _finish_on_face(job, goal, level)


def _bank(job: Job, passed: list[ReducedLevel], share: float) -> None:
    """Take the best bound that a level which could not close the gap can give in the time."""
    for level in reversed(passed):
        if job.closed or level.solved:
            return
        cost = level.cost(ROUGH)
        if cost.obstacle(job.budget()) is None and cost.seconds < 5 * share * job.seconds_left:
            level.solve(ROUGH, share)
            return
