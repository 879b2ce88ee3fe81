"""One level of the reduced hierarchy, solved in full or on the face that the peaks expose."""

import math
import time
from collections.abc import Sequence
from itertools import islice

import numpy as np

from nucbench.certificates.certificate import GramBlock, SumOfSquares
from nucbench.conic.face import Face, product_cost
from nucbench.conic.grams import GramMap
from nucbench.conic.hierarchy import Measure
from nucbench.conic.program import ConicSolution, Cost
from nucbench.conic.relaxation import Relaxation
from nucbench.methods.goals import Goal
from nucbench.methods.job import Job
from nucbench.types import Array

NEARLY = 1e-3
"""From this gap on, a level's full solve may close it even though its face stalls."""


class ReducedLevel:
    """The relaxation of order k for a job."""

    def __init__(self, job: Job, goal: Goal, k: int) -> None:
        self.job, self.goal, self.k = job, goal, k
        space, options = job.space, job.settings.case_options
        measures = job.problem.case.relaxation(space.shape, space.field, k, **options)
        self.relaxation = Relaxation(space, tuple(measures), job.hermitian)
        self.size = self.relaxation.size
        self.promising = True
        """Whether it may be exact, for all that its face has shown."""
        self.spent = 0.0
        """Nominal seconds spent on its face."""
        self.solved = False
        """Whether it was solved in full."""
        self.shortfall = math.nan
        """Then, by what share its value falls short of what the search attains."""

    def cost(self, accuracy: float | None = None) -> Cost:
        return self.job.cost(self.size, self.job.budget(accuracy))

    def face_cost(self, products: int) -> Cost:
        seconds, memory = product_cost(self.size)
        return Cost(products * seconds, memory, 150 * seconds)

    def solve(self, accuracy: float | None = None, share: float = 1.0) -> None:
        """Solve in full within a share of the time left, offer the proof, and look for atoms."""
        job, relaxation, began = self.job, self.relaxation, time.monotonic()
        build = relaxation.nuclear_program if job.nuclear else relaxation.spectral_program
        program, built = build(job.tensor), time.monotonic()
        solution = job.solve(program, job.budget(accuracy, share))
        solved, value, form = time.monotonic(), math.nan, None
        if solution.finite:
            value = abs(float(solution.multipliers @ program.right_side))
            form = relaxation.form(solution.multipliers) if job.nuclear else job.tensor
            grams = iter(solution.grams)
            parts = [list(islice(grams, len(measure.blocks))) for measure in relaxation.measures]
            self._offer(form, 1.0 if job.nuclear else value, parts)
        # A relaxation that falls short of a finished search has nothing to show it.
        if not len(self.goal.peaks) or abs(1 - value / job.atoms.mass) < 1e-4:
            self.goal.search(0.5, form)
        self.solved, self.shortfall = True, abs(1 - value / job.atoms.mass)
        job.record(self.k, "full", self.size, value, solution, (began, built, solved))

    def certify(self, products: int, share: float = 1.0) -> None:
        """Try to prove the searched form's height, within this many Gauss-Newton products."""
        job, goal, began = self.job, self.goal, time.monotonic()
        job.threads.fit(self.face_cost(300).seconds)
        deadline = began + share * (job.seconds_left - self.face_cost(60).seconds)
        # For a real tensor the form's real part is as good, and the Gram matrices can be real.
        form = goal.form if job.hermitian else goal.form.real.astype(job.space.dtype)
        faces = [self._face(measure, form) for measure in self.relaxation.measures]
        built = time.monotonic()
        # The checked bound is usually far better than the error, so it is tried early. A small
        # face goes further, as that costs nothing and settles more of the printed digits.
        margin = 30 if self.face_cost(100).seconds > 0.03 else 0.1
        aim = min(margin * job.settings.tol, 1e-2) * goal.height
        while not job.closed and aim > 1e-15:
            for limit in (*range(300, products, 300), products):
                for face in faces:
                    face.run(aim, limit, deadline)
                if any(face.stalled for face in faces):
                    break
            error = max(face.error for face in faces)
            self._offer(form, goal.height, [face.grams for face in faces])
            if error > aim:
                break
            aim = error / 10
        solved, stalled = time.monotonic(), any(face.stalled for face in faces)
        status = "solved" if job.closed else "stalled" if stalled else "limit"
        value = job.atoms.mass if job.closed else math.nan
        used = sum(face.products for face in faces)
        self.spent += self.face_cost(used).seconds / len(faces)
        outcome = ConicSolution(np.zeros(0), np.zeros(0), (), used, status, "face")
        job.record(self.k, "face", self.size, value, outcome, (began, built, solved))
        self.promising = not stalled or job.upper - job.lower < NEARLY * job.upper

    def _wanted(self, measure: Measure, form: Array, height: float) -> Array:
        """The coefficients of height - sign Re p."""
        moments = self.relaxation.moments(measure)
        polynomial = self.relaxation.real(form) @ moments.tensor
        return np.asarray(height * moments.mass - measure.sign * polynomial)

    def _face(self, measure: Measure, form: Array) -> Face:
        space, peaks = self.job.space, self.goal.peaks
        points = peaks.points[:, peaks.signs == measure.sign]
        zeros = [np.vstack([space.evaluate(points, d) for d in rows]) for rows in measure.blocks]
        wanted = self._wanted(measure, form, self.goal.height)
        return Face(self.relaxation.moments(measure).blocks, wanted, zeros, self.job.memory / 2)

    def _offer(self, form: Array, height: float, grams: Sequence[Sequence[Array]]) -> None:
        proof = []
        for measure, matrices in zip(self.relaxation.measures, grams, strict=True):
            gram_map = GramMap(self.relaxation.moments(measure).blocks)
            factors = gram_map.repaired(matrices, self._wanted(measure, form, height))
            blocks = tuple(map(GramBlock, measure.blocks, factors))
            proof.append(SumOfSquares(measure.sign, measure.degrees, blocks))
        self.job.offer_proof(form, tuple(proof), self.k)
