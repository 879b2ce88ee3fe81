"""The search's side of the spectral norm."""

import math

import numpy as np

from nucbench.certificates.flattening import spectral_proof
from nucbench.decompositions.atoms import Atoms
from nucbench.decompositions.descent import gradient_cost
from nucbench.decompositions.elementary import elementary
from nucbench.decompositions.form import Form
from nucbench.methods.job import Job
from nucbench.types import Array


class SpectralGoal:
    """The highest peak of the tensor's own form."""

    def __init__(self, job: Job) -> None:
        self.job, self.form = job, job.tensor
        self.peaks, self.height = Atoms.none(job.space), -math.inf
        self.starts = int(np.clip(0.02 / gradient_cost(job.space, 1000)[0] * 1000, 4, 100))

    def begin(self) -> None:
        job, space = self.job, self.job.space
        job.offer_proof(job.tensor, spectral_proof(space, job.tensor), job.k)
        if sum(side > 1 for side in space.shape) <= 2:
            atoms = elementary(space, job.tensor)
            job.offer_atoms(atoms.take(np.argsort(-atoms.weights)[:1]))
        else:
            self._climb()

    def _climb(self) -> None:
        job, space, form = self.job, self.job.space, Form(self.job.space, self.form)
        peaks = form.climb(space.random_points(self.starts, job.generator), 40)
        if peaks.weights[0] < 0.99 * self.height:
            return
        peaks = form.polish(
            peaks.take(np.flatnonzero(peaks.weights >= 0.99 * peaks.weights[0])[:30])
        )
        if peaks.weights[0] > self.height * (1 + 1e-12):
            self.height = float(peaks.weights[0])
            job.offer_atoms(peaks.take(np.arange(1)))
        peaks = self.peaks.joined(peaks)
        peaks = peaks.take(peaks.weights > self.height * (1 - 1e-12))
        self.peaks = peaks.distinct(1e-3)

    def search(self, share: float, form: Array | None = None) -> None:
        self.look_again(3)

    def look_again(self, effort: int) -> bool:
        job = self.job
        height = self.height
        for _ in range(effort):
            if job.seconds_left > 0 and not job.closed:
                self._climb()
        return self.height > height

    def form_is_unique(self) -> bool:
        return True

    def finish(self) -> None:
        """One term needs no tidying."""
