"""How well the model predicted the points that were evaluated after it was made."""

import numpy as np

from composer.engine.run import Run
from composer.surrogate.gaussian.cluster import TaskCluster

_WINDOW = 20
_LEAST = 3


class Accuracy:
    def __init__(self, task_count: int) -> None:
        self._judged = [0] * task_count
        self._pairs: list[list[np.ndarray]] = [[] for _ in range(task_count)]
        self.quality = np.full(task_count, np.nan)
        """By task, the rank correlation over its latest points, averaged over its objectives."""

    def judge(self, run: Run, cluster: TaskCluster) -> None:
        """Compare the points that came since the last call with what the cluster still predicts."""
        for task in cluster.tasks:
            seen = run.observations(task)
            rows = np.arange(self._judged[task], len(seen.genes))
            rows = rows[np.isfinite(seen.violation[rows])][-_WINDOW:]
            self._judged[task] = len(seen.genes)
            if len(rows) and (outputs := cluster.objectives(task)):
                points = cluster.features.points({task: seen.genes[rows]})
                predicted = np.column_stack([output.predicted(points) for output in outputs])
                pairs = [*self._pairs[task], *np.stack((predicted, seen.objectives[rows]), axis=1)]
                self._pairs[task] = pairs[-_WINDOW:]
                if len(pairs) >= _LEAST:
                    self.quality[task] = rank_correlation(*np.stack(self._pairs[task], axis=1))


def rank_correlation(a: np.ndarray, b: np.ndarray) -> float:
    """Spearman's, averaged over the columns that vary. Equal values share their rank."""
    a, b = (np.sign(values[:, None] - values).sum(axis=1) for values in (a, b))
    norms = np.sqrt((a**2).sum(axis=0) * (b**2).sum(axis=0))
    varies = norms > 0
    return float(np.mean((a * b).sum(axis=0)[varies] / norms[varies])) if varies.any() else np.nan
