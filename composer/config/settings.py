"""The settings beside the method: the problem, the budget, and how and where runs happen."""

from collections import ChainMap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from composer import files, indicators
from composer.composition.parameters import choice, count, is_number, switch
from composer.config.catalogue import Catalogue, interpolated, is_method_key
from composer.config.components import METHOD_KEYS
from composer.config.overrides import Layer, dotted, in_order
from composer.config.sources import is_path
from composer.errors import ComposerError, unknown_name
from composer.evaluation.recheck import checked_option
from composer.execution.workers import MOST_WORKERS
from composer.files.numbers import parse_number

_MOST_RUNS = 1_000_000
_COUNTS = ("evaluations", "population", "seed", "runs", "workers", "jobs", "patience")


def _path(key: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Path) or value == "":
        raise ComposerError(f"{key} must be a path, but is {value!r}.")
    path = Path(str(value)).expanduser()
    # Workers may start in another folder. The output stays as typed, for the messages.
    return str(path if key == "output" else path.absolute())


def _seconds(value: Any) -> float | None:
    if isinstance(value, str):
        value = parse_number(value) or value
    if value is not None and not (is_number(value) and value > 0):
        raise ComposerError(f"time_limit must be a number of seconds above 0, but is {value!r}.")
    return value


@attrs.frozen(kw_only=True)
class CommandSettings:
    """The keys of conf/config.yaml, which holds their defaults and their help, once checked.

    The budget and the seed are checked against the problem, by the engine.
    """

    evaluations: Any
    population: Any
    seed: Any
    runs: int = count(1, "", most=_MOST_RUNS)
    output: str | None
    picture: bool = switch(True, "")
    workers: int = count(1, "", most=MOST_WORKERS)
    journal: str | None
    recheck: bool | None = attrs.field(converter=checked_option)
    time_limit: float | None = attrs.field(converter=_seconds)
    patience: int | None = count(None, "")
    asynchronous: bool = switch(False, "")
    on_error: str = choice(("raise", "count"), "")
    initial: str | None
    jobs: int | None = count(None, "")
    score: str = choice(indicators.NAMES, "")


def check_keys(catalogue: Catalogue, layer: Layer) -> None:
    for key in layer:
        head, dot, _ = dotted(key).partition(".")
        if not is_method_key(key) and head not in catalogue.settings:
            raise unknown_name("setting", head, ["method", *catalogue.settings, *METHOD_KEYS])
        if dot and not is_method_key(key) and head != "problem":
            raise ComposerError(f"{head} has no parameters. Write {head}=VALUE, not {key}.")


def read_settings(catalogue: Catalogue, layers: Sequence[Layer]) -> CommandSettings:
    latest = ChainMap(*reversed(layers), catalogue.settings)
    given = {key: latest[key] for key in attrs.fields_dict(CommandSettings)}
    values = interpolated({k: catalogue.settings[k] if v is None else v for k, v in given.items()})
    for key in _COUNTS:
        if isinstance(values[key], str):
            values[key] = files.as_count(values[key], key)
    for key in ("output", "journal", "initial"):
        if values[key] is not None:
            values[key] = _path(key, values[key])
    return CommandSettings(**values)


def read_problems(value: Any, catalogue: Catalogue | None = None) -> list[dict[str, Any]]:
    """The config of each problem in a name, suite, file or list, or a mapping with parameters."""
    from composer import problems

    if isinstance(value, list | tuple) and value:
        return [config for item in value for config in read_problems(item, catalogue)]
    if isinstance(value, dict) and ("file" in value or "name" in value):
        parameters = {key: item for key, item in value.items() if key not in ("file", "name")}
        chosen = read_problems(value.get("file") or value["name"], catalogue)
        return [with_parameters(config, parameters) for config in chosen]
    if not isinstance(value, str | Path):
        raise ComposerError(f"A problem is given by its name or its file, not as {value!r}.")
    value = catalogue.problem(str(value)) if catalogue else value
    names = problems.suite(str(value).lower()) if str(value).lower() in problems.SUITES else [value]
    return [problems.default_config(str(name)) for name in names]


def with_parameters(config: dict[str, Any], parameters: dict[str, Any]) -> dict[str, Any]:
    known = [key for key in config if key not in ("file", "name")]
    for key in parameters:
        if key not in known:
            raise unknown_name(f"parameter of problem={config['name']}:", key, known)
    return config | parameters


def problem_parameters(layer: Layer) -> dict[str, Any]:
    """What a layer sets as `problem.KEY`."""
    own = {key: value for key, value in layer.items() if str(key).startswith("problem.")}
    return {key: item for _, value in in_order(own) for key, item in value.items()}


def anchored(layer: Layer, file: Path | None) -> Layer:
    """A file's layer, with the files that it reads taken from that file's folder."""

    def anchor(value: Any, always: bool = False) -> Any:
        if isinstance(value, list):
            return [anchor(item) for item in value]
        if isinstance(value, dict) and (key := "file" if "file" in value else "name") in value:
            return value | {key: anchor(value[key])}
        if file is None or not isinstance(value, str) or not (always or is_path(value)):
            return value
        return str(file.parent / Path(value).expanduser())

    paths = ("method", "problem", "problems", "experiment", "initial")
    return layer | {key: anchor(layer[key], key == "initial") for key in paths if key in layer}
