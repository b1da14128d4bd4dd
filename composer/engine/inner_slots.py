"""What a component asks of the parts that it holds. Each also has `start`, `learn` and `trace`."""

from typing import Any, ClassVar

import numpy as np

from composer.engine.batch import MATE, Batch, Offspring
from composer.engine.migrants import Migrants
from composer.engine.run import Run
from composer.engine.slots import Component
from composer.kernels.mating import chosen


class Control(Component):
    """Stands in for a number: gives a rate or a factor its value for each child."""

    __slots__ = ()
    slot = "control"

    @property
    def limits(self) -> tuple[float, ...]:
        """The least and the greatest value, if known, so that a wrong range is refused early."""
        return ()

    def draw(self, run: Run, state: Any, batch: Batch) -> np.ndarray | float:
        """A value for each child, or one for all."""
        raise NotImplementedError


class Rate(Control):
    """When to transfer: each child's probability of getting a migrant.

    Any control will do as well, and so will a number.
    """

    __slots__ = ()
    slot = "transfer.rate"
    by_source: ClassVar[bool] = False
    """Whether `draw` reads each child's other task from `batch.migrants.partners`."""


class Source(Component):
    """Which other task a transfer draws on."""

    __slots__ = ()
    slot = "transfer.source"

    def choose(self, run: Run, state: Any, tasks: np.ndarray) -> np.ndarray:
        """For each of these tasks, another one."""
        raise NotImplementedError


class Members(Component):
    """Which of the source's solutions migrate."""

    __slots__ = ()
    slot = "transfer.members"

    def choose(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        """For each migrant a row of `run.genes`: a member of its source, or a lent row."""
        raise NotImplementedError


class Mapping(Component):
    """How a migrant is moved from its source's region to its target's."""

    __slots__ = ()
    slot = "transfer.mapping"

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        """A row of genes for each row of `migrants.genes`. They are clipped to [0, 1]."""
        return migrants.genes


class Insertion(Component):
    """What a migrant becomes in its target: a parent, a child, or a part of one."""

    __slots__ = ()
    slot = "transfer.insertion"
    outward: ClassVar[bool] = False
    """Whether migrants leave the child's task, instead of coming to it."""
    replaces: ClassVar[bool] = False
    """Whether a migrant takes the place of its child."""
    marks_transferred: ClassVar[bool] = False
    """Whether the hooks set `batch.transferred`, since not every migrant has a part in a child."""

    def columns(self, run: Run) -> tuple[int, ...]:
        """The columns of `batch.parents` for each of which a child gets a migrant."""
        return (MATE,)

    def choose(self, run: Run, state: Any, batch: Batch, rates: np.ndarray) -> np.ndarray:
        """The children that get migrants, at one rate or a rate for each."""
        return chosen(run.stream, len(batch), rates)

    def swap_parents(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        """After mating: put `migrants.rows` among the parents."""

    def redirect(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        """After reproduction: put `migrants.genes` among the children."""


class Strategy(Component):
    """How differential evolution makes its mutant vectors from the parents.

    `steps_from` and `parent_columns` are those of a `Reproduction`.
    """

    __slots__ = ()
    slot = "reproduction.strategy"
    steps_from: ClassVar[tuple[int, ...]] = (1, 2, 3)
    parent_columns: ClassVar[tuple[int, ...]] = (0, 1, 2, 3, 4)

    def mutants(self, run: Run, state: Any, batch: Batch, factors: np.ndarray) -> np.ndarray:
        """A new row of genes for each child, which may leave [0, 1]. `factors` has each one's F."""
        raise NotImplementedError


class Bounds(Component):
    """What becomes of a mutant's gene that has left its range."""

    __slots__ = ()
    slot = "reproduction.bounds"

    def repair(self, run: Run, state: Any, batch: Batch, mutants: np.ndarray) -> None:
        """Change `mutants` in place. What is still outside [0, 1] is then clipped."""


class Crossover(Component):
    """How differential evolution mixes a mutant with a parent."""

    __slots__ = ()
    slot = "reproduction.crossover"

    def cross(
        self, run: Run, state: Any, batch: Batch, mutants: np.ndarray, rates: np.ndarray
    ) -> np.ndarray:
        """The children, for which `mutants` may be overwritten. `rates` has each one's CR."""
        raise NotImplementedError


class Constraints(Component):
    """How a selection weighs constraint violation against the objectives."""

    __slots__ = ()
    slot = "selection.constraints"

    def relax(self, run: Run, state: Any, children: Offspring) -> tuple[np.ndarray, np.ndarray]:
        """What the selection compares in place of `children.joined()`: less violation first."""
        return children.joined()


class Model(Component):
    """A surrogate's regression model, fitted once per round for each objective and constraint."""

    __slots__ = ()
    slot = "surrogate.model"

    def fit(self, run: Run, state: Any, x: np.ndarray, y: np.ndarray) -> Any:
        """Return whatever `predict` needs. With several tasks, `x` ends in a 0/1 column each."""
        raise NotImplementedError

    def predict(
        self, run: Run, state: Any, fitted: Any, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the standard deviation of `y` for each row."""
        raise NotImplementedError


class Acquisition(Component):
    """How much a surrogate wants a point, given the predictions of its objectives."""

    __slots__ = ()
    slot = "surrogate.acquisition"

    def value(self, run: Run, state: Any, target: Any, mean: np.ndarray, sd: np.ndarray) -> Any:
        """A logarithm for each row, to which that of the probability of feasibility is added.

        `mean`, `sd`, `target.front` and `target.reference` are on the model's scale, where all is
        minimised. It may also return a triple, with the gradients by `mean` and by `sd`.
        """
        raise NotImplementedError


class Search(Component):
    """How a surrogate looks for points of high acquisition value."""

    __slots__ = ()
    slot = "surrogate.search"

    def improve(self, run: Run, state: Any, pool: Any) -> None:
        """Add candidates with `pool.add({task: genes})`. It holds the method's own at first."""
