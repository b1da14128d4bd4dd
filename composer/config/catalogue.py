"""Composes methods. Hydra's defaults list orders the files, and each becomes layers to merge."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra.core.default_element import GroupDefault
from hydra.core.object_type import ObjectType
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from composer.composition import registry
from composer.composition.method import Method
from composer.config.components import (
    METHOD_KEYS,
    Node,
    default_node,
    method_from_config,
    method_to_config,
)
from composer.config.hydra_adapter import Repository, configs_in_order
from composer.config.imports import beside, load_imports
from composer.config.merging import CHOICE, Merger
from composer.config.overrides import Layer, dotted, in_order, parse, quoted
from composer.config.sources import (
    CONF,
    FileSource,
    RegistrySource,
    is_path,
    read_mapping,
)
from composer.errors import ComposerError, unknown_name

_OWN_FILE = "_file_"  # The option under which a method file given by path is mounted.


def is_method_key(key: str) -> bool:
    return dotted(key).split(".")[0] in ("method", *METHOD_KEYS)


class Catalogue:
    """The built-in configs, and those in the user's `folders`. It reads each file once."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self.folders = tuple(folders)
        self._files = [FileSource(folder) for folder in (CONF, *folders)]
        self.repository = Repository([*self._files, RegistrySource()])
        self._merger = Merger(self._option)
        self._layers: dict[tuple[str, str], list[Layer]] = {}
        self.settings = read_mapping(CONF / "config.yaml")
        self.default_method: str = self.settings.pop("defaults")[-1]["method"]

    def names(self, group: str) -> list[str]:
        """The options of a group, or the parts that fit under a key such as `transfer.mapping`."""
        if (kind := registry.kind_at(group)) is None:
            return self.repository.get_group_options(group)
        files = (
            each.list(folder, ObjectType.CONFIG)
            for folder in _folders(kind)
            for each in self._files
            if each.is_group(folder)
        )
        return sorted({*registry.names(kind), *(name for names in files for name in names)})

    def problem(self, name: str) -> str:
        """The file in a config folder that `name` stands for, or else `name` itself."""
        from composer import problems

        if not self.folders:
            return name
        places = (s.file(at) for s in self._files[1:] for at in (f"problem/{name}", name))
        file = next(filter(None, places), None)
        if FileSource(Path()).file(name):  # The current folder comes first.
            return name
        built_in = [*problems.names(), *problems.SUITES]
        if name.lower() in built_in:
            if file:
                warnings.warn(f"{name} is built in, so {file} is not used.", stacklevel=1)
            return name
        if not file and not is_path(name) and self.names("problem"):
            raise unknown_name("problem", name, self.names("problem") + built_in)
        return str(file or name)

    def file(self, group: str, name: str) -> Path | None:
        """The file behind an option, or None for a component."""
        paths = [f"{folder}/{name}" for folder in _folders(group)]
        return next(filter(None, (each.file(path) for path in paths for each in self._files)), None)

    def find(self, group: str, name: Any) -> Path:
        """The file of a method or experiment, given by name or by path."""
        name = str(name)
        path = Path(name).expanduser() if is_path(name) else self.file(group, name)
        if path is None and Path(f"{name}.yaml").is_file():
            raise ComposerError(f"Name your own {group} with its suffix: {group}={name}.yaml.")
        if path is None:
            raise unknown_name(group, name, self.names(group))
        if not path.is_file():
            raise ComposerError(f"The {group} file {name} does not exist. Check its path.")
        return path.resolve()

    def imports(self, layers: Sequence[Layer]) -> list[str]:
        """Import what the layers and their method's files ask for, and return the list."""
        given = [name for layer in layers for name in beside(None, layer.get("imports"))]
        load_imports(given)
        own = self._read("method", self.chosen(layers)[0])
        return list(dict.fromkeys(given + [n for layer in own for n in layer.get("imports", ())]))

    def chosen(self, layers: Sequence[Layer]) -> tuple[str, Sequence[Layer]]:
        """The method that the layers choose, and the layers from that choice on."""
        for index in reversed(range(len(layers))):
            if layers[index].get("method") is not None:
                return str(layers[index]["method"]), layers[index:]
        return self.default_method, layers

    def method(self, layers: Sequence[Layer], start: Method | None = None) -> Method:
        """The chosen method, or else `start`, after the layers. Other settings are passed over."""
        self.imports(layers)
        name, layers = self.chosen(layers)
        config = method_to_config(start or Method(name=Path(name).stem))
        if start is None:
            with within(name if is_path(name) else None):
                for layer in self._read("method", name):
                    self._apply(config, layer)
        for layer in layers:
            self._apply(config, layer)
        config = interpolated(config)
        return method_from_config(config | {"name": config["name"] and str(config["name"])})

    def _apply(self, config: Node, layer: Layer) -> None:
        before = dict(config)

        def without(*keys: str) -> Node | None:
            rest = {key: value for key, value in layer.items() if key not in keys}
            try:
                self._merge(merged := dict(before), rest)
            except ComposerError:  # The rest is valid only with those keys.
                return None
            return merged

        self._merge(config, layer)
        for key, inner in _beside_inner_keys(layer):
            if without(key) == config and without(*inner) != without(key, *inner):
                raise ComposerError(
                    f"{key} would have no effect beside {' and '.join(inner)}. Leave one out."
                )

    def _merge(self, config: Node, layer: Layer) -> None:
        for key, value in in_order(layer, _replaces_a_part):
            if key in registry.SLOTS:
                config[key] = self._merger.merge(key, config[key], value, key)
            elif key == "method" and isinstance(value, dict):
                raise ComposerError("Set a method's parts without 'method.', as in transfer=imcv.")
            elif key in METHOD_KEYS:
                config[key] = value

    def _option(self, slot: str, name: str, where: str) -> Node:
        if (file := self.file(slot, name)) is None:
            if name not in registry.names(slot):
                raise unknown_name(where, name, self.names(slot))
            return default_node(slot, name)
        node, folder = None, next(at for at in _folders(slot) if self.file(at, name) == file)
        for layer in self._read(folder, name):
            for _, given in in_order(layer, _replaces_a_part):
                if node is None and given.get("name") == name:  # A preset of the same name.
                    node = default_node(slot, name)
                node = self._merger.merge(slot, node, given, where)
        if node is None:
            raise ComposerError(f"The preset {slot}/{name} must give a component's `name`.")
        return node | {CHOICE: name}

    def _read(self, group: str, name: str) -> list[Layer]:
        """The layers of a method or a preset, with those of the files that it builds on."""
        if (group, name) not in self._layers:
            path = self.find(group, name)
            mounted = [FileSource(path, f"method/{_OWN_FILE}"), FileSource(path.parent, "method")]
            sources = self.repository.sources + (mounted if is_path(name) else [])
            with within(path):
                listed = self._defaults_list(group, _OWN_FILE if is_path(name) else name, sources)
                self._layers[group, name] = list(_layers(group, listed))
        return self._layers[group, name]

    def _defaults_list(
        self, group: str, name: str, sources: list[ConfigSource]
    ) -> list[tuple[str, ConfigResult]]:
        primary, choices = f"{group}/{name}", []
        if group == "method":
            primary, choices = "config", [parse(f"method={quoted(name)}")]
        try:
            return configs_in_order(sources, primary, choices)
        except MissingConfigException as error:
            kind, _, option = str(error.missing_cfg_file).rpartition("/")
            raise unknown_name(kind or "file", option, self.names(kind)) from None
        except RecursionError:
            raise ComposerError("Its defaults list leads back to itself.") from None
        except (HydraException, OmegaConfBaseException, ValueError) as error:
            raise ComposerError(" ".join(str(error).split())) from None


def _folders(kind: str) -> list[str]:
    """Where the preset files of a kind lie. Any control may serve as a transfer's rate."""
    return [kind.replace(".", "/"), *(["control"] if kind == "transfer.rate" else [])]


def _beside_inner_keys(layer: Layer) -> Iterator[tuple[str, list[str]]]:
    """Each key of a preset's parameter, with the keys within its parts, which could undo it."""
    for key in layer:
        holder, _, name = dotted(key).rpartition(".")
        if holder and name in registry.preset_parameter_names():
            within_parts = tuple(f"{holder}.{part}." for part in registry.preset_fields())
            if inner := [other for other in layer if dotted(other).startswith(within_parts)]:
                yield key, inner


def _replaces_a_part(key: str) -> bool:
    """Whether a key names one of the parts that a preset supplies."""
    return key.rpartition(".")[2].lower() in registry.preset_fields()


def _layers(group: str, listed: list[tuple[str, ConfigResult]]) -> Iterator[Layer]:
    for config_path, loaded in listed:
        folder = config_path.partition("/")[0] if "/" not in group else group
        # Another slot's option arrives as the choice of the file that names it.
        if folder == "config" or (folder in registry.SLOTS and folder != group):
            continue
        own = group.rpartition("/")[2]
        prefix = "" if group == "method" else f"{own}."
        yield {
            prefix + (default.package or slot): default.value
            for default in loaded.defaults_list or ()
            if isinstance(default, GroupDefault)
            and (slot := default.group.lstrip("/")) in registry.SLOTS  # type: ignore[union-attr]
        }
        body: Any = OmegaConf.to_container(loaded.config)
        if group != "method":
            yield {own: body}
            continue
        for key in body:
            if dotted(key).split(".")[0] not in (*METHOD_KEYS, "imports"):
                raise unknown_name("key of a method file:", key, (*METHOD_KEYS, "imports"))
        yield body


def interpolated(config: dict[str, Any]) -> dict[str, Any]:
    """The config with OmegaConf's `${...}` filled in."""
    if "${" not in repr(config):
        return config
    try:
        return OmegaConf.to_container(OmegaConf.create(config), resolve=True)  # type: ignore[return-value]
    except OmegaConfBaseException as error:
        raise ComposerError(f"Cannot fill in a ${{...}}: {str(error).splitlines()[0]}") from None


@contextmanager
def within(path: str | Path | None) -> Iterator[None]:
    """Say in an error where its cause stands."""
    try:
        yield
    except ComposerError as error:
        if path is None or str(path) in str(error):
            raise
        raise ComposerError(f"In {path}: {error}") from None
