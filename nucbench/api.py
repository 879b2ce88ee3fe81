"""The library's entry points. The command line calls ``prepare`` and ``solve`` too."""

from collections.abc import Callable
from typing import Any

from numpy.linalg import LinAlgError

from nucbench.methods import routes
from nucbench.methods.goals import Goal
from nucbench.methods.job import Job
from nucbench.methods.nuclear import NuclearGoal
from nucbench.methods.problem import Problem, prepare
from nucbench.methods.spectral import SpectralGoal
from nucbench.methods.threads import Threads
from nucbench.result import Result
from nucbench.settings import Settings
from nucbench.tensors.symmetric import stored_entries

__all__ = ["Problem", "nuclear_norm", "prepare", "solve", "spectral_norm"]


def nuclear_norm(
    A: Any,
    *,
    field: str | None = None,
    tol: float = 1e-6,
    k: int | None = None,
    method: str = "auto",
    solver: str = "auto",
    case: str = "auto",
    compress: bool = True,
    time_limit: float = 300,
    memory_limit: float | None = None,
    seed: int = 0,
    solver_options: dict[str, Any] | None = None,
) -> Result:
    """Checked bounds on the least total weight of a sum of rank-one terms, and such a sum.

    ``field`` is ``real`` or ``complex``; by default that of the entries. The result is
    ``certified`` once the relative gap is at most ``tol``. ``k`` fixes the relaxation order.
    ``time_limit`` is in seconds and ``memory_limit`` in GB. Bad input raises ``InputError``.
    """
    settings = Settings(
        field=field,
        tol=tol,
        k=k,
        method=method,
        solver=solver,
        case=case,
        compress=compress,
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        solver_options=solver_options or {},
    )
    return solve(prepare(A, settings))


def spectral_norm(A: Any, **keywords: Any) -> Result:
    """Checked bounds on the largest |vdot(A, term)| over unit rank-one terms, and the best term.

    It takes the keywords of ``nuclear_norm``.
    """
    keywords["solver_options"] = keywords.get("solver_options") or {}
    return solve(prepare(A, Settings(norm="spectral", **keywords)))


def solve(problem: Problem, progress: Callable[[Result], None] | None = None) -> Result:
    """Run a prepared problem. ``progress`` gets a checked result whenever a bound improves."""
    settings = problem.settings
    with Threads() as threads:
        threads.fit(1e-6 * stored_entries(problem.tensor).size)
        job = Job(problem, threads, progress)
        if not stored_entries(problem.tensor).any():
            job.lower = job.upper = job.residual = 0.0
            return job.result("gap_closed")
        goal: Goal = NuclearGoal(job) if job.nuclear else SpectralGoal(job)
        goal.begin()
        try:
            _route(settings)(job, goal)
            goal.finish()
        except LinAlgError:
            # A numerical breakdown ends the work, and takes nothing from the bounds so far.
            job.stop_reason = "stalled"
    if job.closed:
        return job.result("gap_closed")
    return job.result("time_limit" if job.seconds_left < 0 else job.stop_reason)


def _route(settings: Settings) -> Callable[[Job, Goal], None]:
    if settings.method == "paper":
        from nucbench.methods import paper

        return paper.run
    # Whoever names an order or a solver wants to see that relaxation solved by it.
    if settings.method == "reduced" or settings.k or settings.solver != "auto":
        return routes.relaxations_first
    return routes.atoms_first
