"""Hydra's cluster launchers raise as soon as one job has died, while the others still work."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

from composer.cli import slurm


@contextmanager
def all_jobs_awaited(target: str) -> Iterator[None]:
    """Let the launcher of this `_target_` end only after all of its jobs."""
    if "submitit" in target:
        follow = slurm.follow if target.endswith(".SlurmLauncher") else _follow_local
        with _after_each("submitit:Executor", "map_array", follow):
            yield
    elif target.endswith(".RayLauncher"):
        submitted: list[Any] = []
        place = "hydra_plugins.hydra_ray_launcher._core"
        try:
            with _after_each(place, "launch_job_on_ray", submitted.append):
                yield
        except Exception:
            for reference in submitted:
                _wait_for_ray(reference)
            raise
    else:
        yield


def _after_each(place: str, name: str, then: Callable[[Any], None]) -> AbstractContextManager[Any]:
    """Pass what a function returns to `then`, before its caller gets it."""
    owner = resolve_name(place)
    submit = getattr(owner, name)

    def submit_and_pass(*arguments: Any, **options: Any) -> Any:
        then(submitted := submit(*arguments, **options))
        return submitted

    return patch.object(owner, name, submit_and_pass)


def _follow_local(jobs: Any) -> None:
    try:
        for job in jobs:
            job.wait()
    except BaseException:
        for job in jobs:
            job.cancel(check=False)
        raise


def _wait_for_ray(reference: Any) -> None:
    import ray

    ray.wait([reference], fetch_local=False)
