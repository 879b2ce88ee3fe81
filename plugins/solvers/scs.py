"""SCS, a first-order solver whose steps cost one eigendecomposition of each block."""

import math
import time

import numpy as np

from nucbench.conic.program import Budget, ConicProgram, ConicSolution, Cost, ProgramSize
from nucbench.hooks import Solver, hookimpl

from .packing import lower_by_columns, no_iterate, slack_form, unpack


def solve(program: ConicProgram, budget: Budget) -> ConicSolution:
    """Solve with Hermitian blocks as they are."""
    deadline = time.monotonic() + budget.seconds
    import scs

    # SCS takes its real cones before its complex ones.
    order = sorted(range(len(program.blocks)), key=lambda i: program.blocks[i].hermitian)
    count, blocks = len(program.right_side), [program.blocks[i] for i in order]
    matrix, constants = slack_form(program, blocks, lower_by_columns)
    cones = {
        "z": count,
        "s": [block.side for block in blocks if not block.hermitian],
        "cs": [block.side for block in blocks if block.hermitian],
    }
    # To SCS, 0 is no limit.
    seconds = max(deadline - time.monotonic(), 1e-9) if math.isfinite(deadline) else 0.0
    found = scs.SCS(
        {"A": matrix, "b": constants, "c": np.asarray(program.objective, float)},
        cones,
        eps_abs=budget.accuracy,
        eps_rel=budget.accuracy,
        time_limit_secs=seconds,
        verbose=False,
    ).solve(warm_start=False)

    info = found["info"]
    if info["status_val"] == scs.SIGINT:
        raise KeyboardInterrupt
    if info["status_val"] not in (scs.SOLVED, scs.SOLVED_INACCURATE):
        return no_iterate(program, info["iter"], info["status"])
    grams = unpack(blocks, lower_by_columns, found["y"][count:])
    grams = tuple(grams[position] for position in np.argsort(order))
    return ConicSolution(found["x"], found["y"][:count], grams, info["iter"], info["status"])


def estimate(size: ProgramSize, budget: Budget) -> Cost:
    """The number of steps is a guess: degenerate programs take far more."""
    entries = sum(side**2 for side in size.sides) * (2 if size.hermitian else 1)
    cubes = sum(side**3 for side in size.sides) * (3 if size.hermitian else 1)
    step = 1e-5 + 1.5e-7 * entries + 5e-10 * cubes
    return Cost(2000 * step, 5e7 + 1000 * entries, 50 * step)


@hookimpl
def nucbench_solvers() -> list[Solver]:
    return [Solver("scs", "SCS: first order, for large blocks", solve, estimate)]
