"""Every use of Hydra's internals, so that a new version of Hydra is met in one place."""

import copy
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra import utils, version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import CachingConfigRepository, ConfigRepository
from hydra._internal.defaults_list import create_defaults_list
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, ListConfig, open_dict

_using_hydra = threading.RLock()
_IS_BEFORE_1_4 = not hasattr(utils, "execution_whitelist")


@contextmanager
def version_as_found() -> Iterator[None]:
    """Hydra fixes its process-wide `version_base` on first use, but that is an app's to set."""
    with _using_hydra:
        base = version.VersionBase.instance()
        found = base.version_base
        try:
            yield
        finally:
            was_unset = type(found) is object
            if was_unset and base.version_base is version.__compat_version__:
                base.version_base = found


class Repository(ConfigRepository):
    """The configs of these sources alone, without Hydra's search for plugins."""

    def __init__(self, sources: Sequence[ConfigSource]) -> None:
        self.sources = [*sources]


def configs_in_order(
    sources: Sequence[ConfigSource], primary: str, choices: list[Override]
) -> list[tuple[str, ConfigResult]]:
    """The path and content of each config in the defaults list of `primary`."""
    repository: Any = CachingConfigRepository(Repository(sources))
    with version_as_found():
        listed = create_defaults_list(repository, primary, choices, False, False).defaults
        return [
            (str(each.config_path), repository.load_config(each.config_path)) for each in listed
        ]


class _Loader(ConfigLoaderImpl):
    """Hands each job its overrides as they are, since the job knows what to make of them."""

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> Any:
        config = copy.deepcopy(master_config)
        with open_dict(config):
            config.overrides = list(sweep_overrides)
        return config


def compose_app(
    folders: Sequence[Path], primary: str, overrides: list[str]
) -> tuple[DictConfig, HydraContext]:
    """Hydra's own config, and the context that its launchers and sweepers ask for."""
    if _IS_BEFORE_1_4:
        version.setbase("1.3")
    search_path = create_config_search_path(f"file://{folders[0]}")
    for folder in folders[1:]:
        search_path.prepend("command-line", f"file://{folder}", SearchPathQuery("schema"))
    loader = _Loader(search_path)
    config = loader.load_configuration(primary, overrides, RunMode.MULTIRUN)
    return config, HydraContext(loader, Callbacks(config))


def instantiate(config: Any, **options: Any) -> Any:
    """Hydra 1.4 wants to be told which targets may run. They are those that the user wrote."""
    if not _IS_BEFORE_1_4:
        options["_execution_whitelist_"] = list(_targets(config))
    return utils.instantiate(config, **options)


def _targets(node: Any) -> Iterator[str]:
    if isinstance(node, Mapping):
        yield from [node["_target_"]] if "_target_" in node else []
        node = list(node.values())
    for child in node if isinstance(node, list | ListConfig) else ():
        yield from _targets(child)
