"""Optuna as Hydra's sweeper, under the names and keys of Hydra's own plugin.

That plugin holds Optuna at version 2, and forgets its sampler's state when it is stopped. Here a
search always starts from its seed: it asks for the same trials again, and finds their runs stored.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.utils import get_method
from omegaconf import DictConfig, OmegaConf

from composer.config import sweeps
from composer.config.hydra_adapter import instantiate
from composer.config.overrides import parse
from composer.errors import ComposerError, unknown_name
from composer.model.settings import whole_number
from composer.studies.identity import digest

_PARZEN = "consider_prior prior_weight consider_magic_clip consider_endpoints n_startup_trials"
# Each sampler's class, and the keys that need no `+`. Left at null, a key has Optuna's default.
_SAMPLERS = {
    "tpe": ("TPE", f"{_PARZEN} n_ei_candidates multivariate warn_independent_sampling"),
    "motpe": ("TPE", f"{_PARZEN} n_ehvi_candidates"),
    "random": ("Random", ""),
    "grid": ("Grid", ""),
    "nsgaii": (
        "NSGAII",
        "population_size mutation_prob crossover_prob swapping_prob constraints_func",
    ),
    "cmaes": (
        "CmaEs",
        "x0 sigma0 independent_sampler warn_independent_sampling consider_pruned_trials "
        "restart_strategy inc_popsize use_separable_cma source_trials",
    ),
}
TARGET = f"{__name__}.Search"

Score = Callable[[list[list[str]]], list[tuple[float, str]]]
"""From the overrides of some trials to each one's score and a digest of its runs."""


def register() -> None:
    Plugins.instance()  # Its scan would put the plugin's entries, if that is installed, over ours.
    store = ConfigStore.instance()
    sweeper = {"defaults": [{"sampler": "tpe"}, "_self_"], "_target_": TARGET}
    sweeper |= {"direction": "minimize", "n_trials": 20, "n_jobs": 2}  # type: ignore[dict-item]
    unset = dict.fromkeys(("storage", "study_name", "params", "custom_search_space"))
    store.store("optuna", sweeper | unset, "hydra/sweeper")
    for name, (kind, keys) in _SAMPLERS.items():
        sampler = dict.fromkeys(["seed", *keys.split()])
        store.store(
            name, {"_target_": f"optuna.samplers.{kind}Sampler"} | sampler, "hydra/sweeper/sampler"
        )


class Search:
    def __init__(
        self, config: DictConfig, overrides: Sequence[str], options: sweeps.Options, seed: int
    ) -> None:
        try:
            import optuna
            from optuna.distributions import FloatDistribution  # noqa: F401 (new in version 3)
        except ImportError:
            raise ComposerError(
                "hydra/sweeper=optuna needs Optuna 3.6 or later. Install Composer with its extra: "
                "in a copy of the repository, pip install '.[tune]'."
            ) from None
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._config, self._settings = config, config.hydra.sweeper
        settings = self._settings
        self._trials = whole_number("hydra.sweeper.n_trials", settings.n_trials, 1)
        self._at_once = whole_number("hydra.sweeper.n_jobs", settings.n_jobs, 1)
        if settings.direction not in (directions := ("minimize", "maximize")):
            raise unknown_name("hydra.sweeper.direction", settings.direction, directions)
        last = {override.get_key_element(): override for override in map(parse, overrides)}
        swept = {key: each for key, each in last.items() if each.is_sweep_override()}
        self._fixed = [str(each.input_line) for key, each in last.items() if key not in swept]
        self._space = {key: _distribution(each, options) for key, each in swept.items()}
        self._extend = settings.custom_search_space and get_method(settings.custom_search_space)
        sampler = {key: value for key, value in settings.sampler.items() if value is not None}
        sampler = {"seed": seed} | sampler
        name = settings.study_name or f"composer-{digest([sorted(overrides), repr(sampler)])}"
        if sampler["_target_"].endswith(".GridSampler"):
            grid = {key: _values(each, options) for key, each in swept.items()}
            sampler["search_space"] = grid
            self._trials = min(self._trials, math.prod(map(len, grid.values())))
        self._study = optuna.create_study(sampler=_sampler(sampler), direction=settings.direction)
        self._copy = None
        if (storage := settings.storage) is not None:
            with _using_storage():
                self._copy = optuna.create_study(
                    storage=instantiate(storage) if OmegaConf.is_dict(storage) else storage,
                    study_name=name,
                    direction=settings.direction,
                    load_if_exists=True,
                )

    def run(self, score: Score) -> dict[str, Any]:
        """Make the trials, `n_jobs` at a time, and describe the best."""
        copied = {each.user_attrs.get("runs") for each in self._copy.trials} if self._copy else ()
        for first in range(0, self._trials, self._at_once):
            trials = [self._ask() for _ in range(min(self._at_once, self._trials - first))]
            words = [
                [*self._fixed, *(f"{k}={v}" for k, v in self._typed(t).items())] for t in trials
            ]
            for trial, (value, runs) in zip(trials, score(words), strict=True):
                trial.set_user_attr("runs", label := f"{trial.number}-{runs}")
                with patch.object(self._study, "stop"):  # A full grid calls it, outside `optimize`.
                    finished = self._study.tell(trial, value)
                if self._copy and label not in copied:
                    with _using_storage():
                        self._copy.add_trial(finished)
        best = self._study.best_trial
        return {"name": "optuna", "best_params": self._typed(best), "best_value": best.value}

    def _ask(self) -> Any:
        try:
            trial = self._study.ask(self._space)
        except (ImportError, ValueError, TypeError) as error:
            raise ComposerError(f"Optuna's sampler cannot go on: {error}") from None
        if self._extend:
            self._extend(self._config, trial)
        return trial

    def _typed(self, trial: Any) -> dict[str, Any]:
        """A trial's values, with the steps of a range as one would type them."""
        return {
            key: float(f"{value:.12g}")
            if isinstance(value, float) and getattr(trial.distributions[key], "step", None)
            else value
            for key, value in trial.params.items()
        }


@contextmanager
def _using_storage() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Each database has errors of its own.
        reason = str(error).partition("\n")[0]
        raise ComposerError(
            f"Optuna cannot use hydra.sweeper.storage: {reason}. Give a URL such as "
            "sqlite:///trials.db, and a study_name that no other search has."
        ) from None


def _values(override: Override, options: sweeps.Options) -> list[Any]:
    """Numbers as numbers, and all else as it is typed."""
    if override.is_interval_sweep():
        raise ComposerError(f"A grid needs a range or a list, not {override.input_line}.")
    texts = sweeps.values(override, options)
    values = [parse(f"key={text}").value() for text in texts]
    return [
        v if isinstance(v, int | float) else text for v, text in zip(values, texts, strict=True)
    ]


def _distribution(override: Override, options: sweeps.Options) -> Any:
    from optuna import distributions

    value: Any = override.value()
    if override.is_interval_sweep():
        ends, scale = (value.start, value.end), {"log": "log" in value.tags}
    elif override.is_range_sweep() and not value.shuffle and value.step > 0:
        ends, scale = (value.start, value.stop), {"step": value.step}
    else:
        return distributions.CategoricalDistribution(_values(override, options))
    whole = all(isinstance(each, int) for each in (*ends, *scale.values()))
    kind: Any = distributions.IntDistribution if whole else distributions.FloatDistribution
    return kind(*ends, **scale)


def _sampler(settings: dict[str, Any]) -> Any:
    if "n_ehvi_candidates" in settings:
        settings["n_ei_candidates"] = settings.pop("n_ehvi_candidates")
    return instantiate(settings, _convert_="all")
