"""The regression models of a surrogate."""

from importlib.util import find_spec
from typing import Any

import numpy as np

from composer import ComposerError, Model, Run, register
from composer.blocks import count


@register("surrogate.model", "gp")
class GaussianProcess(Model):
    """A multitask Gaussian process with a trend, which learns how alike each pair of tasks is.

    It keeps its hyperparameters between rounds and has gradients, so the surrogate fits it itself.
    """

    paper = "Bonilla, Chai and Williams (2007), Multi-task Gaussian process prediction"


@register("surrogate.model", "forest")
class Forest(Model):
    """Extremely randomised trees, for objectives with steps or cliffs. It needs scikit-learn."""

    paper = "Geurts, Ernst and Wehenkel (2006), Extremely randomized trees"
    trees: int = count(30, "trees per objective and constraint", least=2, most=10_000)

    def start(self, run: Run) -> None:
        if find_spec("sklearn") is None:
            raise ComposerError("surrogate.model=forest needs: pip install scikit-learn")

    def fit(self, run: Run, state: None, x: np.ndarray, y: np.ndarray) -> Any:
        from sklearn.ensemble import ExtraTreesRegressor

        seed = int(run.rng.integers(2**31))
        return ExtraTreesRegressor(self.trees, random_state=seed).fit(x, y)

    def predict(
        self, run: Run, state: None, fitted: Any, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        x = np.ascontiguousarray(x, np.float32)
        by_tree = np.array([tree.predict(x, check_input=False) for tree in fitted.estimators_])
        return by_tree.mean(axis=0), by_tree.std(axis=0)
