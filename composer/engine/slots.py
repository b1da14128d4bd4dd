"""What the loop asks of each slot.

A component holds parameters only. What it learns goes in the object that its `start` returns,
which every other hook receives as `state`.
"""

from typing import Any, ClassVar

import numpy as np

from composer.compat.subclasses import keep_own_attributes
from composer.engine.batch import Batch, Offspring
from composer.engine.population import Population, Solutions
from composer.engine.run import Run
from composer.model.problem import Problem


class Component:
    """The hooks that every slot has."""

    __slots__ = ()
    slot: ClassVar[str]
    paper: ClassVar[str] = ""
    most_population: ClassVar[int | None] = None
    """Set by a part whose one step takes time in the square of the population, or more."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        keep_own_attributes(cls)

    def start(self, run: Run) -> Any:
        """Make this run's state. The first populations have been evaluated."""
        return None

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        """See the outcome of a batch, in `batch.success` and `batch.placed`."""

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        """What has been learned so far, for the history: arrays with a row per task."""
        return {}


class Encoder(Component):
    """Says what tasks share, and what an individual carries besides its genes.

    A task's own gene is a variable's place in its range. A transfer sees and makes only shared
    genes, which are the same unless `to_shared` and `from_shared` are both given.
    """

    __slots__ = ()
    slot = "encoder"

    def to_shared(self, run: Run, state: Any, task: int, genes: np.ndarray) -> np.ndarray:
        """Rows of a task's own genes as shared ones, in the unit cube. The map may be learned."""
        return genes

    def from_shared(self, run: Run, state: Any, task: int, shared: np.ndarray) -> np.ndarray:
        """The inverse of `to_shared`: what rows of shared genes mean to this task."""
        return shared

    def first_genes(self, run: Run, task: int, count: int) -> np.ndarray | None:
        """Before `start`: the genes of a task's first points that nobody gave. None is uniform."""
        return None

    def carry_over(self, run: Run, source: int, task: int, genes: np.ndarray) -> np.ndarray:
        """Before `start`: rows of another task's known genes, as first points of this task.

        They go through the maps if those need no state, and otherwise keep their place.
        """
        if type(self).start is not Component.start:
            return genes
        return self.from_shared(run, None, task, self.to_shared(run, None, source, genes))

    def inherit(self, run: Run, state: Any, batch: Batch) -> None:
        """Fill `batch.extras`. A column that is left out is copied from each child's rival."""


class Allocator(Component):
    """Decides where the next evaluations are spent."""

    __slots__ = ()
    slot = "allocator"

    def allocate(self, run: Run, state: Any) -> np.ndarray:
        """The individuals that reproduce now: some of `run.active_rows`, at least one."""
        raise NotImplementedError


class Mating(Component):
    """Picks parents within a task."""

    __slots__ = ()
    slot = "mating"

    def pick(self, run: Run, state: Any, batch: Batch) -> None:
        """Set `batch.mate`, and optionally `batch.base` and `batch.donors`.

        The base starts as the allocated individual; the others start as random members.
        """
        raise NotImplementedError


class Reproduction(Component):
    """Makes children from parents.

    `steps_from` names the columns of `batch.parents` that give a child its step, for transfers
    that swap only those. `parent_columns` names all that it reads.
    """

    __slots__ = ()
    slot = "reproduction"
    steps_from: ClassVar[tuple[int, ...]] = (1, 2, 3)
    parent_columns: ClassVar[tuple[int, ...]] = (0, 1, 2, 3, 4)

    def reproduce(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        """A new array with a row of genes in [0, 1] for each child."""
        raise NotImplementedError


class Transfer(Component):
    """Carries what one task has found to another. With a single task it is never called."""

    __slots__ = ()
    slot = "transfer"

    def migrate(self, run: Run, state: Any) -> None:
        """Before allocation: move populations, or leave tasks idle."""

    def swap_parents(self, run: Run, state: Any, batch: Batch) -> None:
        """After mating: put rows of other tasks, or lent rows, among the parents."""

    def redirect(self, run: Run, state: Any, batch: Batch) -> None:
        """After reproduction: send children to other tasks, or replace them by migrants."""

    def finish(self, run: Run, state: Any) -> None:
        """After the last batch: spend what was set aside with `run.reserve`."""


class Surrogate(Component):
    """A model of the tasks, which picks among many candidates those that are worth a call.

    It learns from `run.observations`. To the other components, a candidate that it passes over
    is an offspring that did not succeed.
    """

    __slots__ = ()
    slot = "surrogate"
    screens: ClassVar[bool] = True

    def population(self, problem: Problem, evaluations: int) -> int | None:
        """The individuals per task where the user names no number, or None for the usual rule."""
        return None

    def candidate_count(self, run: Run, state: Any) -> int:
        """How many candidates to breed for each allocated individual."""
        return 20

    def choose(self, run: Run, state: Any, batch: Batch, wanted: np.ndarray) -> np.ndarray:
        """The positions of the candidates to evaluate, whose `batch.genes` it may first improve.

        `wanted` is how many the method would have evaluated on each task. Any number from one to
        `run.remaining` will do.
        """
        raise NotImplementedError

    def predictor(self, problem: Problem, measured: Any) -> Any:
        """What answers `Result.predict`, given each task's points; or None."""
        return None


class Selection(Component):
    """Decides who stays."""

    __slots__ = ()
    slot = "selection"

    def select(
        self, run: Run, state: Any, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the survivors, and for each child whether it succeeded.

        The survivors are `run.size` indices into the population followed by the children, as in
        `children.joined()`. Members keep their rows. A child listed at position i takes row i if
        that is free, and may be listed more than once.
        """
        raise NotImplementedError


class LocalSearch(Component):
    """Refines a few individuals between batches."""

    __slots__ = ()
    slot = "local_search"

    def refine(self, run: Run, state: Any) -> None:
        """Try points with `run.score` or `run.offer`, within `run.remaining`."""


class Archive(Component):
    """Keeps what will be returned."""

    __slots__ = ()
    slot = "archive"
    bounded: ClassVar[bool] = True
    """Whether `best` keeps to `run.size` solutions."""

    def keep(self, run: Run, state: Any, population: Population, seen: Offspring) -> None:
        """See the points that are put to a task's selection; not those of `run.score`."""

    def best(self, run: Run, state: Any, population: Population) -> Solutions:
        """At most `run.size` solutions; the engine drops dominated ones. Must change nothing."""
        raise NotImplementedError

    def _glimpse(self, run: Run, state: Any, population: Population) -> tuple[np.ndarray, ...]:
        """The objectives and violation of `best`, or of more points if that is quicker."""
        _, objectives, violation = self.best(run, state, population)
        return objectives, violation


class WarmupSlot(Component):
    """An earlier stage, or none."""

    __slots__ = ()
    slot = "warmup"
