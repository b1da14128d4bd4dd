"""Tasks that share their models: one for each objective and each constraint."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from scipy.sparse.csgraph import connected_components

from composer import kernels
from composer.engine.run import Run
from composer.surrogate.gaussian import data
from composer.surrogate.gaussian.covariance import Points
from composer.surrogate.gaussian.features import Features, Traits
from composer.surrogate.gaussian.outputs import Output
from composer.surrogate.gaussian.target import Target

_LEAST_ELITE = 3
# How often the reference point is as poor as a task's first values, over the budget.
_WIDE_SHARE = (0.0, 1.0), (1.0, 0.2)
_FIRST_VALUES = 10
_LEAST_LIKENESS, _ENOUGH_TO_PART = 0.3, 20  # Judged once every task has so many points.


class TaskCluster:
    """tasks: in rising order. `data` and `outputs` are as of the last update."""

    def __init__(
        self,
        tasks: list[int],
        features: Features,
        traits: Traits,
        new_output: Callable[..., Output] = Output,
    ) -> None:
        self._new_output = new_output
        self.tasks, self.features, self.traits = tasks, features, traits
        self.data: dict[int, data.Data] = {}
        self.outputs: dict[tuple, Output] = {}

    def _of(self, tasks: list[int]) -> "TaskCluster":
        return TaskCluster(tasks, self.features, self.traits, self._new_output)

    def update(self, run: Run, most_points: int) -> None:
        counts = [data.count(run, task) for task in self.tasks]
        quotas = zip(self.tasks, data.quotas(counts, most_points), strict=True)
        self.data = {task: data.gather(run, task, quota) for task, quota in quotas}
        inputs = {task: self._inputs(task, own) for task, own in self.data.items()}
        earlier, self.outputs = self.outputs, {}
        for key, column, by_task in self._modelled(run):
            tasks, values = list(by_task), np.concatenate(list(by_task.values()))
            if np.isnan(values).all():
                continue
            output = earlier.get(key)
            if output is None or output.tasks != tasks:
                output = self._new_output(tasks, column, self.features.groups, self.traits)
            positions = np.repeat(np.arange(len(tasks)), [len(inputs[task]) for task in tasks])
            points = Points(np.concatenate([inputs[task] for task in tasks]), positions)
            output.update(points, values, np.array([self.data[task].seen for task in tasks]))
            self.outputs[key] = output

    def _inputs(self, task: int, own: data.Data) -> np.ndarray:
        within, auxiliary = np.split(own.genes, [len(own.genes) - own.auxiliary])
        features = self.features.of(task, within)
        if not own.auxiliary:
            return features
        return np.concatenate((features, self.features.extrapolated(task, auxiliary)))

    def _modelled(
        self, run: Run
    ) -> Iterator[tuple[tuple, Mapping[int, int] | None, dict[int, np.ndarray]]]:
        """Each output's key, its column by task if it is an objective, and its values by task."""
        names = [run.problem.tasks[task].objective_names for task in self.tasks]
        counts = [own.objectives.shape[1] for own in self.data.values()]
        for number, slot in enumerate(data.objective_slots(names, counts)):
            columns = {self.tasks[position]: column for position, column in slot.items()}
            values = {task: self.data[task].objectives[:, m] for task, m in columns.items()}
            yield ("objective", number), columns, values
        for key, values in data.limits(self.data).items():
            yield ("limit", key), None, values

    def objectives(self, task: int) -> list[Output]:
        """The task's objectives in order, or none unless all of them have a process."""
        outputs = self.outputs.values()
        found = {each.column[task]: each for each in outputs if each.column and task in each.column}
        whole = task in self.data and len(found) == self.data[task].objectives.shape[1]
        return [found[column] for column in sorted(found)] if whole else []

    def target(self, run: Run, task: int) -> Target:
        wide = run.rng.random() < np.interp(run.evaluations / run.budget, *_WIDE_SHARE)
        outputs, objectives = list(self.outputs.values()), self.objectives(task)
        own = self.data[task]
        feasible = np.isnan(own.violation)  # A point that is out is believed, if it looks feasible.
        for output in outputs:
            if output.column is None and task in output.tasks:
                feasible &= output.smoothed(task) <= 0
        feasible |= own.violation == 0
        feasible[len(feasible) - own.auxiliary :] = False
        values = np.column_stack([output.smoothed(task) for output in objectives])
        if not self.traits.noisy[task]:  # What the model cannot explain is then real all the same.
            values = np.where(np.isnan(own.objectives), values, own.objectives)
        first = values[~np.isinf(own.violation)][:_FIRST_VALUES]
        poor = np.quantile(first, 0.9, axis=0) if wide and len(first) else None
        positions = [outputs.index(output) for output in objectives]
        warps = [output.warp.take(output.position[task]) for output in objectives]
        return Target(values[feasible], run.reference_point(task), poor, positions, warps, run.rng)

    def elite(self) -> dict[int, np.ndarray]:
        """The genes of each task's best points: its front, or a few where that is small."""
        elite = {}
        for task, own in self.data.items():
            within = len(own.genes) - own.auxiliary
            if len(rows := np.flatnonzero(np.isfinite(own.violation[:within]))):
                scores = own.objectives[rows], own.violation[rows]
                rank, standing = kernels.crowding.rank_and_standing(*scores)
                count = max(_LEAST_ELITE, np.count_nonzero(rank == 0))
                elite[task] = own.genes[rows[np.argsort(standing, kind="stable")[:count]]]
            elif own.auxiliary:
                elite[task] = own.genes[within:].clip(0, 1)
        return elite

    def likeness(self) -> np.ndarray:
        """The correlation of each pair of the tasks, averaged over the objectives they share."""
        total, count = np.zeros((2, len(self.tasks), len(self.tasks)))
        for pairs, likeness in self._likenesses():
            total[pairs] += likeness
            count[pairs] += 1
        return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)

    def _likenesses(self) -> Iterator[tuple[tuple[np.ndarray, ...], np.ndarray]]:
        for output in self.outputs.values():
            if output.column is not None:
                positions = np.searchsorted(self.tasks, output.tasks)
                yield np.ix_(positions, positions), output.process.covariance.likeness()

    def connected_parts(self) -> list["TaskCluster"]:
        """The cluster, or its parts if nothing links them. Apart, each is fitted as if alone."""
        if not self.outputs or min(own.seen for own in self.data.values()) < _ENOUGH_TO_PART:
            return [self]
        linked = np.eye(len(self.tasks), dtype=bool)
        for pairs, likeness in self._likenesses():
            linked[pairs] |= np.abs(likeness) > _LEAST_LIKENESS
        count, labels = connected_components(linked, directed=False)
        parts = [np.array(self.tasks)[labels == label].tolist() for label in range(count)]
        return [self] if count == 1 else [self._of(part) for part in parts]

    def halves(self) -> list["TaskCluster"]:
        """Two clusters, parted along the direction in which the tasks differ most."""
        likeness = np.abs(np.nan_to_num(self.likeness()))
        order = np.argsort(np.linalg.svd(likeness - likeness.mean(axis=0))[0][:, 0], kind="stable")
        parts = np.array_split(np.array(self.tasks)[order], 2)
        return [self._of(sorted(part.tolist())) for part in parts]
