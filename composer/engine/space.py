"""The unified space: a unit cube for all tasks, and the way from it to each task's variables."""

import hashlib

import numpy as np

from composer import kernels
from composer.errors import ComposerError
from composer.execution.repair import repaired
from composer.model.problem import Problem

_REPAIR_ATTEMPTS = 20
_ALTERNATIONS = 3
_STAND_INS = 100


class Space:
    """Tables with a row per task, for kernels that work across tasks.

    A stored gene is a variable's place in the task's own range, whatever the encoder.

    columns: for each task, the gene of each column of its `x`.
    kinds, levels: what a gene stands for, a `Kind`, and its number of values; 0 for a continuum.
    free, free_counts: row t starts with the `free_counts[t]` genes that task t can vary.
    uses: whether a task can vary a gene.
    origin, span: the task's own units are `origin + gene * span`; 0 and 1 where it has no say.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._bounds = [(np.array(task.lower), np.array(task.upper)) for task in problem.tasks]
        self.columns = [np.array(columns, np.int64) for columns in problem.columns]
        self._linear = [task.is_linear for task in problem.tasks]
        # Points that genes cannot hold to the last bit, by the digest of what those genes give.
        self._exact: list[dict[bytes, np.ndarray | None]] = [{} for _ in problem.tasks]
        self.width = problem.width
        shape = (len(problem.tasks), problem.width)
        self.free = np.zeros(shape, np.int64)
        self.free_counts = np.zeros(len(problem.tasks), np.int64)
        self.uses = np.zeros(shape, np.bool_)
        self.kinds, self.levels = np.zeros(shape, np.int8), np.zeros(shape, np.int64)
        self.origin = np.zeros(shape)
        self.span = np.ones(shape)
        for task, (lower, upper) in enumerate(self._bounds):
            box = problem.tasks[task].box
            self.kinds[task, self.columns[task]] = box.kinds
            self.levels[task, self.columns[task]] = box.levels
            varies = upper > lower
            columns = self.columns[task][varies]
            self.origin[task, columns] = lower[varies]
            self.span[task, columns] = (upper - lower)[varies]
            free = columns if len(columns) else self.columns[task]
            self.free[task, : len(free)] = free
            self.free_counts[task] = len(free)
            self.uses[task, free] = True

    def decode(self, task: int, genes: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The task's variables for some rows of genes. Equal points have equal bytes."""
        x = self._scaled(task, genes, rows)
        if exact := self._exact[task]:
            for row in x:
                if (point := exact.get(_digest(row))) is not None:
                    row[:] = point
        return x

    def _scaled(self, task: int, genes: np.ndarray, rows: np.ndarray) -> np.ndarray:
        columns = self.columns[task]
        if self._linear[task]:
            return kernels.batches.decode(genes, rows, columns, *self._bounds[task])
        return self._problem.tasks[task].decode(genes[np.ix_(rows, columns)])

    def encode(self, task: int, x: np.ndarray, genes: np.ndarray) -> None:
        """Write points in the task's units over the first rows of `genes`."""
        genes[: len(x), self.columns[task]] = self._problem.tasks[task].encode(x)

    def adopt(self, task: int, x: np.ndarray, genes: np.ndarray, rows: np.ndarray) -> None:
        """Write valid points over `genes[rows]`, so that these decode to them to the last bit."""
        genes[np.ix_(rows, self.columns[task])] = self._problem.tasks[task].encode(x)
        self._remember(task, self._scaled(task, genes, rows), x)

    def extrapolated(self, task: int, x: np.ndarray) -> np.ndarray:
        """Genes for points that may lie outside the ranges; NaN where a value has no place."""
        genes = np.full((len(x), self.width), 0.5)
        genes[:, self.columns[task]] = self._problem.tasks[task].box.extrapolate(x)
        return genes

    def _remember(self, task: int, scaled: np.ndarray, x: np.ndarray) -> None:
        # The first entry stands, since kept genes must not change their meaning.
        for row, point, same in zip(scaled, x, (scaled == x).all(axis=1), strict=True):
            self._exact[task].setdefault(_digest(row), None if same else point.copy())

    def valid_points(
        self,
        task: int,
        genes: np.ndarray,
        rows: np.ndarray,
        rng: np.random.Generator,
        write_back: bool = True,
    ) -> np.ndarray:
        """The points to evaluate: `decode`, after the task's repair and input constraints.

        From then on these genes decode to the repaired points. With `write_back` they are also
        moved there, so that children inherit the repair.
        """
        if self._problem.tasks[task].moves_points and len(rows):
            x = self._made_valid(task, self.decode(task, genes, rows), rng)
            if write_back:
                self.adopt(task, x, genes, rows)
            else:
                self._remember(task, self._scaled(task, genes, rows), x)
        return self.decode(task, genes, rows)

    def spread(self, task: int, genes: np.ndarray, rng: np.random.Generator) -> None:
        """Draw anew the random rows that break a rule. Moved, they would crowd its boundary."""
        if (region := self._problem.tasks[task].region) is not None:
            rows = np.flatnonzero(~region.meets(self._scaled(task, genes, np.arange(len(genes)))))
            if len(rows):
                self.adopt(task, region.sample(len(rows), rng), genes, rows)

    def _made_valid(self, index: int, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """With both a repair and rules, a point is one that the repair gave and the rules allow."""
        task = self._problem.tasks[index]
        if (region := task.region) is None:
            return self._repaired(index, x, rng)
        if task.repair is None:
            return region.nearest(x)
        x, rows = self._repaired(index, x, rng), np.arange(len(x))
        for _ in range(_ALTERNATIONS):
            if not len(rows := rows[~region.meets(x[rows])]):
                return x
            x[rows] = self._repaired(index, region.nearest(x[rows]), rng)
        if not len(rows := rows[~region.meets(x[rows])]):
            return x
        for _ in range(_REPAIR_ATTEMPTS):
            drawn = self._repaired(index, region.sample(_STAND_INS, rng), rng)
            if (met := region.meets(drawn)).any():
                x[rows] = region.closest(drawn[met], x[rows])
                return x
        raise ComposerError(
            f"Task {self._problem.task_names[index]!r}: its repair keeps leading out of its "
            "input_constraints. Make it keep to them, or write what it does as another rule."
        )

    def _repaired(self, index: int, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A random point stands in for one without a repair, such as weights that are all zero."""
        task, label = self._problem.tasks[index], f"Task {self._problem.task_names[index]!r}"
        x = repaired(task, label, x, rng)
        for _ in range(_REPAIR_ATTEMPTS):
            if not (lost := np.isnan(x[:, 0])).any():
                return x
            x[lost] = repaired(task, label, task.decode(rng.random(x[lost].shape)), rng)
        raise ComposerError(
            f"{label}: its repair gave NaN or infinity for {_REPAIR_ATTEMPTS} random points in a "
            "row. It must return a valid point for most."
        )

    def snapped(self, task: int, genes: np.ndarray) -> np.ndarray:
        """A copy in which the task's discrete genes are equal wherever their values are."""
        box, columns, snapped = self._problem.tasks[task].box, self.columns[task], genes.copy()
        if (discrete := box.levels > 0).any():
            snapped[:, columns[discrete]] = box.encode(box.decode(genes[:, columns]))[:, discrete]
        return snapped

    def checked(self, genes: np.ndarray, count: int, maker: object) -> np.ndarray:
        """What a component made, as `count` contiguous rows clipped to the cube."""
        genes = np.ascontiguousarray(genes, np.float64)
        if genes.shape != (count, self.width):
            raise ComposerError(
                f"{maker!r} made genes of shape {genes.shape}, not {(count, self.width)}."
            )
        if not kernels.batches.clip(genes):
            raise ComposerError(f"{maker!r} made genes that are NaN.")
        return genes


def _digest(row: np.ndarray) -> bytes:
    return hashlib.blake2b(row.tobytes(), digest_size=16).digest()
