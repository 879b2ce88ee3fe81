"""The search's side of the nuclear norm."""

import math
import time

import numpy as np

from nucbench.certificates.flattening import nuclear_witness
from nucbench.decompositions.atoms import Atoms
from nucbench.decompositions.descent import descend, gradient_cost, restore
from nucbench.decompositions.elementary import elementary
from nucbench.decompositions.form import jacobians
from nucbench.decompositions.newton import step_cost
from nucbench.decompositions.search import Search, generic_rank
from nucbench.decompositions.shorten import independent, shorten
from nucbench.errors import InputError
from nucbench.limits import MAX_TERM_ENTRIES
from nucbench.methods.job import EXACT, Job
from nucbench.types import Array


class NuclearGoal:
    """The lightest decomposition, and the dual form that peaks at its atoms."""

    height = 1.0

    def __init__(self, job: Job) -> None:
        self.job, self.accuracy = job, min(EXACT / 2, job.settings.tol / 1000)
        self.state = Search(job.space, job.tensor, job.generator, self.accuracy)
        self.peaks, self.form = Atoms.none(job.space), job.tensor
        self.usual_length = 4 * generic_rank(job.space)

    def begin(self) -> None:
        job, space = self.job, self.job.space
        job.offer_proof(*nuclear_witness(space, job.tensor), job.k)
        atoms = elementary(space, job.tensor)
        if len(atoms) * space.size > MAX_TERM_ENTRIES:
            raise InputError(
                f"the tensor is too large: it compresses only to {space.size:,} entries and "
                f"{len(atoms):,} terms, whose product is past the limit of {MAX_TERM_ENTRIES:,}"
            )
        job.offer_atoms(atoms)

    def search(self, share: float, form: Array | None = None) -> None:
        job, state = self.job, self.state
        if job.closed or job.seconds_left <= 0:
            return
        deadline = time.monotonic() + share * job.seconds_left
        seconds, memory = step_cost(job.space, self.usual_length)
        job.threads.fit(60 * seconds)
        newton = memory < job.memory and 15 * seconds < share * job.seconds_left
        if newton and form is not None:
            guided = Search(job.space, job.tensor, job.generator, self.accuracy)
            guided.atoms = state.atoms
            if guided.start_from_form(form):
                guided.run(deadline, steps=12, explore=False)
                lightest = state.atoms.mass * (1 + 1e-12) if state.converged else math.inf
                if guided.converged and guided.atoms.mass < lightest:
                    self.state = state = guided
                    self._offer()
        if job.closed:
            return
        if not state.steps and not len(state.atoms) and (seconds > 0.03 or not newton):
            self._descend(deadline, stages=min(12 + int(80 * seconds), 40) if newton else 200)
        if newton:
            job.threads.fit(60 * seconds)
            state.run(deadline)
        self._offer()

    def _descend(self, deadline: float, stages: int) -> None:
        """Start with first-order steps, on fewer atoms if time is short, or not at all."""
        job = self.job
        for number in (self.usual_length * 3 // 2, self.usual_length // 2):
            seconds, memory = gradient_cost(job.space, number)
            if memory < job.memory and 600 * seconds < deadline - time.monotonic():
                break
        if memory < job.memory and 150 * seconds < deadline - time.monotonic():
            # NumPy's and SciPy's thread pools take turns here, and short turns make them fight.
            job.threads.fit(20 * seconds)
            self.state.start(
                *descend(job.space, job.tensor, number, stages, job.generator, deadline)
            )

    def _offer(self) -> None:
        job, state, atoms = self.job, self.state, self.state.atoms
        if state.exact:
            self.peaks, self.form = atoms, state.form
        elif len(atoms) and not state.converged:
            atoms = self._completed(restore(atoms, job.tensor, job.deadline))
        job.offer_atoms(atoms)

    def _completed(self, atoms: Atoms) -> Atoms:
        """Add terms for what the atoms cannot reach, such as noise on a tensor of low rank."""
        job, space = self.job, self.job.space
        left = job.tensor - atoms.total()
        if np.linalg.norm(left) > self.accuracy + 1e-13:
            atoms = atoms.joined(elementary(space, left))
        if len(atoms) > space.real_size:
            return independent(atoms) if 1e-9 * len(atoms) ** 3 < job.seconds_left else job.atoms
        return atoms

    def look_again(self, effort: int) -> bool:
        job, state = self.job, self.state
        if not state.exact:
            return False
        found = state.candidates(effort)
        if not len(found):
            return False
        state.scouts, mass = found.points[:, : state.starts // 2], state.atoms.mass
        state.run(job.deadline)
        self._offer()
        return state.atoms.mass < mass * (1 - 1e-13)

    def form_is_unique(self) -> bool:
        space = self.job.space
        if len(self.peaks) * space.freedom < space.real_size:
            return False
        tangents = jacobians(space, self.peaks.points).reshape(-1, space.size)
        return bool(np.linalg.eigvalsh(tangents.conj().T @ tangents)[0] > 1e-8)

    def finish(self) -> None:
        job = self.job
        if len(self.peaks) and self.peaks.mass < job.atoms.mass * (1 + job.settings.tol / 100):
            atoms, form = self.peaks, self.form
        elif job.closed:
            atoms, form = job.atoms, job.certificate.form * job.space.scales
            form = form * (atoms.mass / np.vdot(form, job.tensor).real)
        else:
            return
        job.threads.fit(0)
        shortest = shorten(atoms, form, job.tensor, job.generator, job.deadline)
        if len(shortest) < len(job.atoms):
            job.offer_atoms(shortest)
