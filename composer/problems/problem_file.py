"""A problem written as YAML. Its keys are the arguments of `Problem` and `Task`."""

import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from composer.errors import ComposerError, unknown_name
from composer.files import as_count, read_yaml
from composer.files.numbers import as_number
from composer.model import limits
from composer.model.problem import Problem
from composer.model.region.parsing import RuleText, names_in
from composer.model.task import Task
from composer.model.variables import Binary, Categorical, Integer, Permutation, Real, Variable
from composer.problems.named_function import NamedFunction
from composer.problems.named_program import PROGRAM_KEYS, named_program

_FUNCTION_KEYS = ("function", "constraints", "equalities", "repair")
_TASK_KEYS = (
    *_FUNCTION_KEYS,
    *PROGRAM_KEYS,
    *("parameters", "vectorized", "variables", "lower", "upper", "variable_names"),
    *("objectives", "maximize", "tolerance", "front", "reference_point"),
    *("noisy", "known", "source_only", "assumed", "input_constraints"),
)
_PROBLEM_KEYS = ("name", "evaluations", "population", "tasks")
_KIND_KEYS = ("choices", "binary", "permutation")
_VARIABLE_KEYS = ("lower", "upper", "log", "integer", "step", "size", *_KIND_KEYS)
_SPELLINGS = {"maximise": "maximize", "vectorised": "vectorized", "timeout": "time_limit"}
_NAMES_A_FUNCTION = re.compile(r"[^<>=≤≥]+:\s*[\w.]+\s*")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def problem_name(path: Path) -> str:
    return str(_read(path).get("name", path.stem))


def read_problem(path: Path) -> Problem:
    """The problem in a file. This imports, and so runs, the Python files that it names."""
    data = _read(path)
    shared = {key: value for key, value in data.items() if key in _TASK_KEYS}
    try:
        counts = {key: as_count(data[key], key) for key in _PROBLEM_KEYS[1:3] if key in data}
        entries = _named_entries(data.get("tasks"), "tasks")
        limits.check(tasks=len(entries))
        tasks = [_task(name, entry, shared, path.parent) for name, entry in entries]
        return Problem(tasks, str(data.get("name", path.stem)), **counts)
    except ComposerError as error:
        raise ComposerError(f"{path}: {error}") from error.__cause__


def _read(path: Path) -> dict[str, Any]:
    data = read_yaml(path)
    try:
        return _mapping(data, "a problem file", _PROBLEM_KEYS + _TASK_KEYS)
    except ComposerError as error:
        raise ComposerError(f"{path}: {error}") from None


def _mapping(data: Any, what: str, keys: Collection[str]) -> dict[str, Any]:
    """The entries that have a value, under their keys' usual spelling."""
    if not isinstance(data, dict):
        raise ComposerError(f"{what} must hold `key: value` entries, with keys such as {[*keys]}.")
    entries = {}
    for written, value in data.items():
        key = str(written).strip().lower()
        key = _SPELLINGS.get(key, key)
        if isinstance(written, int):
            raise ComposerError(f"{what} has a stray {written}. Write decimals with a point.")
        if key not in keys:
            raise unknown_name(f"key in {what}", written, keys)
        if key in entries:
            raise ComposerError(f"{what} has the key {key!r} twice.")
        entries[key] = value
    return {key: value for key, value in entries.items() if value is not None}


def _named_entries(data: Any, what: str) -> list[tuple[str | None, Any]]:
    """Entries written as a mapping by name, or as a list in which each may have a `name`."""
    if isinstance(data, dict) and data:
        return [(str(name), entry) for name, entry in data.items()]
    if not (isinstance(data, list) and data and all(isinstance(entry, dict) for entry in data)):
        raise ComposerError(f"{what} must hold at least one entry of the form `NAME: ...`.")
    entries = []
    for entry in map(dict, data):
        names = [str(entry.pop(key)) for key in list(entry) if str(key).lower() == "name"]
        entries.append((names[0] if names else None, entry))
    return entries


def _task(name: str | None, entry: Any, shared: dict[str, Any], folder: Path) -> Task:
    try:
        own = _mapping({} if entry is None else entry, "a task", _TASK_KEYS)
        options = shared | own
        for key in ("parameters", "variables"):
            if isinstance(shared.get(key), dict) and isinstance(own.get(key), dict):
                options[key] = shared[key] | own[key]
        options["input_constraints"] = _rules(shared) + _rules(own)
        program = named_program(options, own, folder, _flag)
        arguments = _functions(options, folder) | _values(options, folder)
        if isinstance(assumed := arguments.get("assumed"), dict) and "assumed" not in own:
            names: Any = [variable.name for variable in arguments.get("variables", ())]
            names = names or arguments.get("variable_names") or assumed
            arguments["assumed"] = {k: v for k, v in assumed.items() if k in names}
        if program:
            arguments["function"] = program
    except ComposerError as error:
        label = "A task" if name is None else f"Task {name!r}"
        raise ComposerError(f"{label}: {error}") from error.__cause__
    return Task(name=name, **arguments)


def _rules(options: dict[str, Any]) -> list[str]:
    given = options.get("input_constraints", [])
    rules = given if isinstance(given, list) else [given]
    for rule in rules:
        if not isinstance(rule, str):
            raise ComposerError(
                'input_constraints must list texts such as "a + b <= 1", or functions as '
                f"FILE.py:NAME, but holds {rule!r}. Put each rule in quotes."
            )
    return rules


def _functions(options: dict[str, Any], folder: Path) -> dict[str, Any]:
    parameters = options.get("parameters", {})
    if not isinstance(parameters, dict):
        raise ComposerError(f"parameters must hold `name: value` entries, not {parameters!r}.")
    functions: dict[str, Any] = {}
    unused = dict(parameters)
    for key in _FUNCTION_KEYS:
        if key in ("function", "repair") and key not in options:
            continue
        if key in ("constraints", "equalities") and str(options.get(key, False)).lower() in _FLAGS:
            functions[key] = _flag(options.get(key, False), key)
        else:
            functions[key] = NamedFunction(options[key], folder, parameters)
            unused = {k: v for k, v in unused.items() if k not in functions[key].keywords}
    rules: list[Any] = []
    for text in options["input_constraints"]:
        if _NAMES_A_FUNCTION.fullmatch(text):
            rules.append(NamedFunction(text, folder, parameters))
            used = rules[-1].keywords
        else:
            used = {name: parameters[name] for name in sorted(names_in(text) & parameters.keys())}
            rules.append(RuleText(text, used) if used else text)
        unused = {k: v for k, v in unused.items() if k not in used}
    functions["input_constraints"] = rules
    if "function" not in functions:  # The parameters only describe the task, then.
        rules[:] = [each.__wrapped__[0] if callable(each) else each for each in rules]
        named = {k: f.__wrapped__[0] for k, f in functions.items() if isinstance(f, NamedFunction)}
        return functions | named | {"parameters": parameters}
    if unused:
        raise ComposerError(f"none of its functions takes the parameter {next(iter(unused))!r}.")
    return functions


def _values(options: dict[str, Any], folder: Path) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in options.items():
        if key in ("lower", "upper", "reference_point") and isinstance(value, list):
            values[key] = [as_number(item, key) for item in value]
        elif key in ("lower", "upper", "tolerance"):
            values[key] = as_number(value, key)
        elif key in ("vectorized", "noisy", "source_only"):
            values[key] = _flag(value, key)
        elif key == "variables":
            values[key] = [_variable(*entry) for entry in _named_entries(value, key)]
        elif key in ("front", "known") and isinstance(value, str):
            values[key] = _beside(folder, value)
        elif key == "known" and isinstance(value, list):
            values[key] = [_beside(folder, v) if isinstance(v, str) else v for v in value]
        elif key == "objectives" and isinstance(value, dict):
            raise ComposerError("list the objectives' names, and under `maximize` those to raise.")
        elif key in ("objectives", "variable_names"):
            values[key] = [value] if isinstance(value, str) else value
        elif key in ("maximize", "front", "reference_point", "known", "assumed"):
            values[key] = value
    return values


def _beside(folder: Path, file: str) -> Path:
    return folder / Path(file.replace("\\", "/")).expanduser()


def _variable(name: str | None, entry: Any) -> Variable:
    if name is None:
        raise ComposerError("each variable needs a name.")
    what = f"variable {name!r}"
    if isinstance(entry, list):
        if len(entry) != 2 or any(isinstance(item, str) and item.isalpha() for item in entry):
            raise ComposerError(
                f"{what} is {entry}. Write [lower, upper] with decimal points, "
                "or {choices: [...]} for categories."
            )
        entry = dict(zip(("lower", "upper"), entry, strict=True))
    elif isinstance(entry, str) and entry.strip().lower() == "binary":
        entry = {"binary": True}
    elif not isinstance(entry, dict):
        entry = {"lower": entry, "upper": entry, "integer": type(entry) is int}
    entry = _mapping(entry, what, _VARIABLE_KEYS)
    size = entry.pop("size", None)
    if size is not None:
        size = _each(as_count, size, f"the size of {what}")
    if not _flag(entry.get("binary", False), f"binary of {what}"):
        entry.pop("binary", None)
    for key in _KIND_KEYS:
        if key in entry and len(entry) > 1:
            other = next(each for each in entry if each != key)
            raise ComposerError(
                f"{what} has {key}, so it takes no other key but size. Drop {other}."
            )
    if "choices" in entry:
        return Categorical(name, entry["choices"], size=size)
    if "binary" in entry:
        return Binary(name, size)
    if "permutation" in entry:
        return Permutation(name, _items(entry["permutation"], what), size=size)
    kind: Any = Integer if _flag(entry.get("integer", False), f"integer of {what}") else Real
    bounds = [
        _each(as_number, entry.get(key), f"the {key} bound of {what}") for key in ("lower", "upper")
    ]
    step = as_number(entry["step"], f"the step of {what}") if "step" in entry else None
    log = _flag(entry.get("log", False), f"log of {what}")
    return kind(name, *bounds, log=log, step=step, size=size)


def _each(convert: Callable[[Any, str], Any], value: Any, what: str) -> Any:
    """One number, or nested lists of them."""
    if isinstance(value, list):
        return [_each(convert, item, what) for item in value]
    return convert(value, what)


def _items(value: Any, what: str) -> Any:
    if isinstance(value, bool):
        raise ComposerError(f"{what} needs its items, as in `permutation: 40` or a list of them.")
    return value if isinstance(value, list) else as_count(value, f"permutation of {what}")


def _flag(value: Any, what: str) -> bool:
    if str(value).lower() not in _FLAGS:
        raise ComposerError(f"{what} must be true or false, but is {value!r}.")
    return _FLAGS[str(value).lower()]
