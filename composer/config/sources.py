"""Where Hydra finds the configs: folders of YAML files, and the registry.

These sources stand alone, without Hydra's plugin scan or its `ConfigStore`, so using them neither
changes nor depends on the state of a Hydra app in the same process.
"""

import os
from pathlib import Path
from typing import Any

from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf

from composer import files
from composer.composition import registry
from composer.config.imports import beside, load_imports
from composer.errors import ComposerError

_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package in a wheel, beside it in a checkout.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
SUFFIXES = (".yaml", ".yml")

Names = list[str]  # `list` itself is shadowed inside a ConfigSource.


def is_path(name: str) -> bool:
    return name.lower().endswith(SUFFIXES) or "/" in name or os.sep in name


def read_mapping(path: Path, most_repeated: int = 100_000) -> dict[str, Any]:
    """A user's YAML file, with its keys in lower case and its imports made absolute."""
    data = files.read_yaml(path, most_repeated)
    if not isinstance(data, dict):
        found = "is empty, but " if data is None else ""
        raise ComposerError(f"{path} {found}must hold lines of `key: value`.")
    data = {str(key).strip().lower(): value for key, value in data.items()}
    if "imports" in data:
        data["imports"] = beside(path, data["imports"])
    return data


def description(path: Path) -> str:
    """The first comment of a file that is not a Hydra directive."""
    for line in files.read_text(path).strip().splitlines():
        comment = line.lstrip("# ").strip()
        if not line.startswith("#"):
            break
        if comment and not comment.startswith("@"):
            return comment
    return ""


def _nest_inner_choices(data: dict[str, Any]) -> None:
    """Move choices such as `- /transfer/mapping: linear` from the defaults list into the body.

    Hydra cannot know these groups, since they come and go with the part that holds them.
    """
    for entry in list(defaults) if isinstance(defaults := data.get("defaults"), list) else ():
        key = next(iter(entry)) if isinstance(entry, dict) and len(entry) == 1 else ""
        *holders, field = str(key).removeprefix("override ").strip("/ ").split("/")
        if holders and holders[0] in registry.SLOTS:
            node = data
            for step in (*holders, field):
                held = node.get(step) or {}
                node[step] = dict(held) if isinstance(held, dict) else {"name": held}
                node = node[step]
            node.setdefault("name", entry[key])
            defaults.remove(entry)  # type: ignore[union-attr]


class FileSource(ConfigSource):
    """YAML files as people save them: those of a folder, or one file under a config path."""

    def __init__(self, root: Path, mount: str = "") -> None:
        super().__init__("composer", f"file://{root}")
        self._root = root
        self._mount = mount

    @staticmethod
    def scheme() -> str:
        return "file"

    def _locate(self, config_path: str) -> Path | None:
        path = Path(config_path)
        return (
            self._root / path.relative_to(self._mount) if path.is_relative_to(self._mount) else None
        )

    def file(self, config_path: str) -> Path | None:
        place = self._locate(config_path)
        places = [Path(f"{place}{suffix}") for suffix in SUFFIXES]
        if place == self._root or config_path.endswith(SUFFIXES):
            places = [Path(str(place))]
        return next((path for path in places if place and path.is_file()), None)

    def load_config(self, config_path: str) -> ConfigResult:
        path = self.file(config_path)
        assert path is not None
        data = read_mapping(path, most_repeated=2_000)  # OmegaConf takes 0.1 ms for each.
        # Hydra looks for the components that a file names as soon as it has read that file.
        load_imports(data.get("imports", []))
        _nest_inner_choices(data)
        package = "_global_" if config_path.startswith("method/") else None
        return ConfigResult(self.provider, str(path), OmegaConf.create(data), {"package": package})

    def available(self) -> bool:
        return self._root.exists()

    def is_config(self, config_path: str) -> bool:
        return self.file(config_path) is not None

    def is_group(self, config_path: str) -> bool:
        place = self._locate(config_path)
        return place is not None and place.is_dir()

    def list(self, config_path: str, results_filter: ObjectType | None) -> Names:
        names: Names = []
        for path in (self._locate(config_path) or self._root).iterdir():
            entry = str(Path(config_path, path.name))
            self._list_add_result(names, entry, path.name, results_filter)
        return sorted(set(names))


class RegistrySource(ConfigSource):
    """A config group per slot, with an option for each registered component."""

    def __init__(self) -> None:
        super().__init__("composer", "registry://")

    @staticmethod
    def scheme() -> str:
        return "registry"

    def load_config(self, config_path: str) -> ConfigResult:
        node = OmegaConf.create({"name": config_path.partition("/")[2]})
        return ConfigResult(self.provider, self.full_path(), node, {"package": None})

    def available(self) -> bool:
        return True

    def is_config(self, config_path: str) -> bool:
        slot, _, name = config_path.partition("/")
        return self.is_group(slot) and name in registry.names(slot)

    def is_group(self, config_path: str) -> bool:
        return config_path in ("", *registry.SLOTS)

    def list(self, config_path: str, results_filter: ObjectType | None) -> Names:
        if results_filter == (ObjectType.GROUP if config_path else ObjectType.CONFIG):
            return []
        return registry.names(config_path) if config_path else [*registry.SLOTS]
