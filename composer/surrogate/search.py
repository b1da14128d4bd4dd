"""How a surrogate maximises its acquisition function."""

from typing import Any

from composer import Run, Search, register
from composer.blocks import count, probability

_LABELS_UNTIL = 0.75  # Of the budget. A label that is found later cannot be followed up.
_MOST_LABELS_PER_ROUND = 4


@register("surrogate.search", "candidates")
class Candidates(Search):
    """No search: the model picks among the method's candidates, as an ablation of those needs."""


@register("surrogate.search", "gradient")
class Gradient(Search):
    """Random points and changes to all tasks' best points are scored, and the best are improved.

    That is by the gradient where the model has one, and by mutation otherwise.
    """

    steps: int = count(10, "steps along the gradient", most=1000)
    random_points: int = count(150, "uniform candidates per task and round", most=100_000)
    radius: float = probability(0.35, "how far those steps may move a variable, of its range")
    label_rate: float = probability(0.4, "share of the points that take a little-tried label")

    def improve(self, run: Run, state: None, pool: Any) -> None:
        from composer.surrogate.gaussian import moves

        settings = self.steps, self.random_points, self.radius
        moves.refine(pool, *settings)
        if run.evaluations >= _LABELS_UNTIL * run.budget:
            return
        # The model is too sure that a label which did badly elsewhere will do badly here.
        counts = {
            task: run.rng.binomial(wanted, self.label_rate)
            for task, wanted in pool.wanted.items()
            if len(moves.categories(run, task))
        }
        for turn in range(min(max(counts.values(), default=0), _MOST_LABELS_PER_ROUND)):
            tasks = [task for task, wanted in counts.items() if wanted > turn]
            narrow = pool.holding({task: moves.least_tried_label(pool, task) for task in tasks})
            moves.refine(narrow, *settings)
            for task in tasks:
                pool.reserve(task, narrow.best(task, 1))
