"""One computation: the core tensor that the methods work on, and the best checked bounds so far.

Methods *offer* atoms and proofs. Each is lifted back and judged by the checker on the user's own
tensor, so nothing that a method, a solver or the compression does can make a bound wrong.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import psutil

from nucbench.certificates import checker
from nucbench.certificates.certificate import Certificate, Flattening, Proof, scaled_proof
from nucbench.conic.program import Budget, ConicProgram, ConicSolution, Cost, ProgramSize
from nucbench.decompositions.atoms import Atoms
from nucbench.decompositions.decomposition import Decomposition
from nucbench.limits import MAX_RELAXATION_ORDER
from nucbench.methods.problem import Problem
from nucbench.methods.threads import Threads
from nucbench.registry import options
from nucbench.result import Level, Result
from nucbench.tensors import arrays
from nucbench.tensors.compression import compress, identity_bases
from nucbench.tensors.space import Space
from nucbench.tensors.symmetric import SymmetricTensor, average
from nucbench.types import Array

EXACT = 9e-10
"""The relative residual, in the core, above which atoms are no decomposition."""


class Job:
    """``tensor`` holds the core's coordinates in ``space``, divided by ``scale`` to length 1."""

    def __init__(
        self, problem: Problem, threads: Threads, progress: Callable[[Result], None] | None
    ) -> None:
        self.problem, self.settings, self.threads = problem, problem.settings, threads
        self.progress, self.nuclear = progress, problem.settings.norm == "nuclear"
        self.began = time.monotonic() - problem.seconds
        self.generator = np.random.default_rng(self.settings.seed)
        core, exponent = arrays.normalised(problem.tensor)
        if not problem.case.symmetric and core.ndim > 1:
            core = np.asarray(core)
        elif not isinstance(core, SymmetricTensor):
            core = average(core)
        if self.settings.compress and self.settings.method != "paper":
            core, self.bases = compress(core, self.generator)
        else:
            self.bases = identity_bases(core)
        powers = (core.ndim,) if isinstance(core, SymmetricTensor) else (1,) * core.ndim
        self.space = Space(tuple(basis.shape[1] for basis in self.bases), powers, problem.field)
        length = arrays.length(core)
        self.tensor: Array = (arrays.coordinates(core) / (length or 1)).astype(self.space.dtype)
        self.scale = math.ldexp(length, exponent)
        self.hermitian = core.dtype.kind == "c"

        self.lower, self.upper, self.residual = -math.inf, math.inf, 1.0
        self.k = self.settings.k or problem.least_order
        self.levels: list[Level] = []
        self.stop_reason = "stalled"
        self.atoms = Atoms.none(self.space)
        self.decomposition = Decomposition.of(self.atoms, self.bases, 1.0)
        nothing = Flattening((0,) * len(powers), np.zeros((1, 0)))
        self.certificate = self._certificate(np.zeros_like(self.tensor), nothing)
        self._check_time = 0.0

    @property
    def closed(self) -> bool:
        return self.upper - self.lower <= self.settings.tol * self.upper < math.inf

    @property
    def deadline(self) -> float:
        """When work must end, on ``time.monotonic``, for its last offers to be checked in time."""
        return self.began + self.settings.time_limit - 2 * self._check_time

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @cached_property
    def memory(self) -> float:
        """Bytes that the work may take."""
        free, limit = 0.8 * psutil.virtual_memory().available, self.settings.memory_limit
        if limit is None:
            return float(free)
        return float(min(free, 1e9 * limit - psutil.Process().memory_info().rss))

    def orders(self) -> Iterator[int]:
        """The fixed k, or each k in turn for as long as the gap is open."""
        if self.settings.k:
            self.stop_reason = "fixed_k"
            yield self.settings.k
            return
        for k in range(self.problem.least_order, MAX_RELAXATION_ORDER + 1):
            if self.closed:
                return
            # What is left of the gap may be rounding, or the charge for a tensor's asymmetry.
            attained = self.atoms.mass * self.scale
            left = attained - self.lower if self.nuclear else self.upper - attained
            if left <= max(1e-12 * attained, (self.upper - self.lower) / 100):
                self.stop_reason = "precision_limit"
                return
            yield k

    def budget(self, accuracy: float | None = None, share: float = 1.0) -> Budget:
        """By default the accuracy is a hundredth of ``tol``, which leaves room for the checker."""
        accuracy = accuracy or min(max(self.settings.tol / 100, 1e-11), 1e-6)
        return Budget(accuracy, share * self.seconds_left, self.memory)

    def cost(self, size: ProgramSize, budget: Budget) -> Cost:
        """The solver's estimate, plus what building the program and checking its answer take."""
        overhead = 4e-7 * size.entries + 6e-10 * sum(side**3 for side in size.sides)
        cost, estimate = Cost(0.0, 0.0), self.problem.solver.estimate
        if estimate:
            named = {
                k: v for k, v in self.settings.solver_options.items() if k in options(estimate)
            }
            cost = estimate(size, budget, **named)
        return Cost(
            cost.seconds + overhead, cost.memory + 200 * size.entries, cost.least_seconds + overhead
        )

    def fits(self, cost: Cost, share: float = 1.0) -> bool:
        """Whether work of this cost may start; if not, ``stop_reason`` says why."""
        obstacle = (
            "time_limit" if self.seconds_left <= 0 else cost.obstacle(self.budget(share=share))
        )
        self.stop_reason = obstacle or self.stop_reason
        return obstacle is None

    def solve(self, program: ConicProgram, budget: Budget) -> ConicSolution:
        """Run the solver, keeping back the time that checking its answer takes."""
        self.threads.fit(self.cost(program.size, budget).seconds)
        reserve = 4e-10 * sum(side**3 for side in program.size.sides)
        seconds = max(min(budget.seconds, self.seconds_left - reserve), 1e-3)
        budget = Budget(budget.accuracy, seconds, budget.memory)
        return self.problem.solver.solve(program, budget, **self.settings.solver_options)

    def offer_atoms(self, atoms: Atoms) -> None:
        """A decomposition of ``tensor``; for the spectral norm, one atom weighted by its height."""
        if self.nuclear and atoms.distance(self.tensor) > EXACT and self.upper < math.inf:
            return
        began, problem = time.monotonic(), self.problem
        decomposition = Decomposition.of(atoms, self.bases, self.scale)
        bound, residual = checker.decomposition_bound(
            self.settings.norm, problem.tensor, problem.field, decomposition
        )
        self._check_time = time.monotonic() - began
        if self.nuclear:
            # Rounding alone must not decide against a shorter decomposition.
            slack = self.settings.tol / 100 * (len(atoms) < len(self.atoms))
            if not bound <= self.upper * (1 + slack) or self._would_open(bound):
                return
            self.upper = bound
        elif bound > self.lower:
            self.lower = bound
        else:
            return
        self.atoms, self.decomposition, self.residual = atoms, decomposition, residual
        self._report()

    def _would_open(self, upper: float) -> bool:
        return self.closed and upper - self.lower > self.settings.tol * upper

    def offer_proof(self, form: Array, proof: Proof, k: int) -> None:
        """A bound on the form with these coordinates, which for the spectral norm is ``tensor``."""
        if not self.nuclear:
            form, proof = form * self.scale, scaled_proof(proof, math.sqrt(self.scale))
        certificate = self._certificate(form, proof)
        bound = checker.certificate_bound(self.settings.norm, self.problem.tensor, certificate)
        if self.nuclear and bound > self.lower:
            self.lower = bound
        elif not self.nuclear and bound < self.upper:
            self.upper = bound
        else:
            return
        self.certificate, self.k = certificate, k
        self._report()

    def _certificate(self, form: Array, proof: Proof) -> Certificate:
        space = self.space
        return Certificate(space.field, space.powers, self.bases, form / space.scales, proof)

    def record(
        self,
        k: int,
        kind: str,
        size: ProgramSize,
        value: float,
        solution: ConicSolution,
        clock: tuple[float, float, float],
    ) -> None:
        """Add a level. ``clock`` has when it was begun, built and solved; then came extraction."""
        began, built, solved = clock
        self.levels.append(
            Level(
                k=k,
                kind=kind,
                value=value * self.scale,
                lower=self.lower,
                upper=self.upper,
                solver=solution.solver or self.problem.solver.name,
                solver_status=solution.status,
                block_sizes=size.sides,
                variables=size.variables,
                iterations=solution.iterations,
                build_time=built - began,
                solve_time=solved - built,
                extraction_time=time.monotonic() - solved,
            )
        )

    def _report(self) -> None:
        if self.progress and math.isfinite(self.upper - self.lower):
            self.progress(self.result("running"))

    def result(self, stop_reason: str) -> Result:
        problem, settings = self.problem, self.settings
        attained = float(np.abs(self.decomposition.weights).sum())
        return Result(
            norm=settings.norm,
            tensor=problem.tensor,
            lower=self.lower,
            upper=self.upper,
            value=min(max(attained, self.lower), self.upper),
            tol=settings.tol,
            k=self.k,
            residual=self.residual,
            decomposition=self.decomposition,
            certificate=self.certificate,
            field=problem.field,
            case=problem.case.name,
            method=settings.method,
            solver=settings.solver,
            stop_reason=stop_reason,
            levels=tuple(self.levels),
            time=time.monotonic() - self.began,
        )
