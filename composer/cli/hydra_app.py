"""Hydra's side of the command: its own config, and its launcher and sweeper plugins."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import attrs
from hydra.core.plugins import Plugins
from hydra.core.utils import JobStatus
from hydra.errors import MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from composer.cli import optuna_search
from composer.cli.local_ray import local_ray, starts_ray
from composer.cli.request import Request
from composer.cli.waiting import all_jobs_awaited
from composer.config.hydra_adapter import compose_app
from composer.config.sources import CONF
from composer.errors import ComposerError, unknown_name
from composer.execution import scheduler
from composer.studies.launchers import ONE_THREAD, SPARE_JOBS, default_environment

_CLUSTER_JOBS = 32
_EXTRAS = {"ray": "ray", "submitit_local": "slurm", "submitit_slurm": "slurm"}


@attrs.frozen
class _TaskFunction:
    work: Callable[[list[str]], Any]

    def __call__(self, config: DictConfig) -> Any:
        overrides: Any = OmegaConf.to_container(config.overrides)
        with scheduler.watching(leave_on_sigterm=True):
            return self.work(overrides)


@attrs.frozen
class _Numbered:
    job: Callable[[int], None]

    def __call__(self, overrides: list[str]) -> None:
        self.job(int(overrides[0].removeprefix("job=")))


class HydraApp:
    """The `hydra...` overrides, composed. It is also the launcher of a study."""

    def __init__(self, request: Request) -> None:
        optuna_search.register()
        with explained():
            self.config, self._context = compose_app(
                [CONF, *request.catalogue.folders], "hydra/composer", request.hydra_overrides
            )
            hydra = self._hydra = self.config.hydra
            self.output: str | None = hydra.sweep.dir or hydra.run.dir or None
            self.swept = [f"{k}={v}" for k, v in (hydra.sweeper.get("params") or {}).items()]
        self._launcher = hydra.launcher._target_.rpartition(".")[2]
        self.is_parallel = self._launcher != "BasicLauncher"
        self.searches = not hydra.sweeper._target_.endswith(".BasicSweeper")
        self.uses_optuna = hydra.sweeper._target_ == optuna_search.TARGET
        self.isolates_jobs = self._launcher in ("LocalLauncher", "SlurmLauncher", "RayLauncher")
        if self.searches and not request.multirun:
            raise ComposerError("A sweeper needs --multirun. Add -m to the command.")
        self.job_counts = self._job_counts()

    def _job_counts(self) -> tuple[int, int]:
        if not self.is_parallel:
            return 1, 1
        import joblib

        cores = joblib.cpu_count()
        if self._launcher == "LocalLauncher":  # Submitit's, which starts all its jobs at once.
            return cores, cores
        if self._launcher == "JoblibLauncher":
            if self._hydra.launcher.n_jobs == 0:
                raise ComposerError(
                    "hydra.launcher.n_jobs must be at least 1, or -1 for all cores."
                )
            cores = joblib.effective_n_jobs(self._hydra.launcher.n_jobs)
        elif starts_ray(self._hydra.launcher):
            cores = self._hydra.launcher.ray.init.get("num_cpus") or cores
        else:
            return _CLUSTER_JOBS, _CLUSTER_JOBS
        return cores, cores * SPARE_JOBS

    def as_data(self, resolve: bool) -> Any:
        shown = [key for key in self._hydra if key not in ("help", "hydra_help")]
        with explained():
            part = OmegaConf.create({"hydra": OmegaConf.masked_copy(self._hydra, shown)})
            return OmegaConf.to_container(part.hydra, resolve=resolve, enum_to_str=True)

    @contextmanager
    def multirun(self, output: str | os.PathLike[str]) -> Iterator[None]:
        """The span in which jobs may be launched."""
        self._hydra.sweep.dir = str(Path(output).absolute())
        self._hydra.mode = RunMode.MULTIRUN
        with ExitStack() as stack:
            if self.is_parallel:
                stack.enter_context(default_environment(ONE_THREAD))
            if starts_ray(self._hydra.launcher):
                stack.enter_context(local_ray(self._hydra.launcher.ray))
            self._context.callbacks.on_multirun_start(self.config, config_name="config")
            yield
            self._context.callbacks.on_multirun_end(self.config, config_name="config")

    def launch(self, job: Callable[[int], None], count: int) -> None:
        with explained():
            launcher = Plugins.instance().instantiate_launcher(
                self._context, _TaskFunction(_Numbered(job)), self.config
            )
        with all_jobs_awaited(self._hydra.launcher._target_):
            returns = launcher.launch([[f"job={n}"] for n in range(count)], initial_job_idx=0)
        for returned in returns:
            if returned.status == JobStatus.FAILED:
                raise returned._return_value  # Its public twin prints a line of its own first.

    def search(self, trial: Callable[[list[str]], float], overrides: Sequence[str]) -> None:
        with explained():
            sweeper = Plugins.instance().instantiate_sweeper(
                hydra_context=self._context, task_function=_TaskFunction(trial), config=self.config
            )
        sweeper.sweep(list(overrides))


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except ComposerError:
        raise
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        if name in _EXTRAS:
            raise ComposerError(
                f"{group}={name} is not installed. Install Composer with its extra: in a copy of "
                f"the repository, pip install '.[{_EXTRAS[name]}]'."
            ) from None
        raise unknown_name(group, name, error.options or ()) from None
    except Exception as error:  # OmegaConf answers some slips with a failed assertion.
        cause = str(error.__context__ or "").partition("\n")[0]
        reason = " ".join(f"{error} {cause}".split())
        raise ComposerError(f"In the hydra settings: {reason}") from None
