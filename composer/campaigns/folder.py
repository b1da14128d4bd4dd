"""A campaign's folder: its settings, its journal, and which trials have gone out on a sheet."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import attrs
from filelock import FileLock

from composer.api import resuming
from composer.api.session import Session
from composer.api.setup import set_up
from composer.campaigns.columns import Columns
from composer.config.catalogue import Catalogue, is_method_key
from composer.config.imports import beside
from composer.config.overrides import Layer
from composer.config.settings import anchored, check_keys
from composer.errors import ComposerError
from composer.studies.cell import Cell
from composer.studies.identity import digest, method_key
from composer.studies.plan import Planner
from composer.studies.store import write_atomically, writing

FORMAT = 1
MARKER = "campaign.json"
DEFAULT_METHOD = "frugal"
_IN_ID = ("population", "seed", "initial")
_SETTINGS = ("problem", "imports", "evaluations", "patience", *_IN_ID)
_SHEET = "sheet:"


@attrs.define(kw_only=True)
class State:
    """What campaign.json holds. docs/storage.md describes it."""

    id: str
    settings: Layer
    sent: list[int] = attrs.Factory(list)
    sheets: int = 0
    series: dict[str, int] = attrs.Factory(dict)


class Campaign:
    """An open campaign. `layers` start one, or change the settings of one that is under way."""

    def __init__(self, folder: Path, catalogue: Catalogue, layers: Sequence[Layer]) -> None:
        self.folder, self.journal = folder, folder / "journal.jsonl"
        self._catalogue = catalogue
        stored = _read(folder / MARKER)
        start = {"method": DEFAULT_METHOD} if stored is None else self._as_layer(stored.settings)
        name = stored and stored.settings["name"]
        if any(layer.get("method", name) != name for layer in layers):
            # Another method brings its own parts and population.
            start = {k: v for k, v in start.items() if not is_method_key(k) and k != "population"}
        settings = self._plan([start, *layers])
        if stored is None:
            problem = Path(settings["problem"]["name"]).name
            run = [problem, *(settings[key] for key in _IN_ID), method_key(self.cell.config)]
            self.state = State(
                id=f"c{digest([*run, self.problem.task_names, self._space()])[:6]}x",
                settings=settings,
            )
        else:
            self._refuse_another_problem(stored.settings["problem"], settings["problem"])
            self.state = attrs.evolve(stored, settings=settings)
        self._saved = stored and attrs.asdict(stored)
        self.columns = Columns(self.problem, self.state.id, self.state.series)

    def _plan(self, layers: Sequence[Layer]) -> Layer:
        """Every setting spelled out, so that a later change of a default changes nothing."""
        for layer in layers:
            check_keys(self._catalogue, layer)
            for key in layer:
                known = key.partition(".")[0] in _SETTINGS
                if (
                    not (known or is_method_key(key))
                    and layer[key] != self._catalogue.settings[key]
                ):
                    raise ComposerError(
                        f"{key} has no meaning for trials run by hand. Leave it out."
                    )
        if not any("problem" in layer for layer in layers):
            raise ComposerError(
                f"There is no campaign in {self.folder}. Start one with `composer ask "
                "problem=FILE.yaml evaluations=N`, or name its folder with output=FOLDER."
            )
        planner = Planner(self._catalogue)
        cell, *others = planner.plan(layers).cells
        if others:
            raise ComposerError("A campaign has one problem. Make the others tasks of it.")
        self.cell: Cell = cell
        self.problem = planner.problem_of(cell)
        problem = {
            k: self._relative(v) if k == "file" else v for k, v in cell.config["problem"].items()
        }
        settings = {
            "name": cell.variant,
            **cell.config["method"],
            "problem": problem,
            **{key: cell.config[key] for key in ("evaluations", "population")},
            "seed": cell.seeds[0],
            "patience": cell.settings.patience,
            "initial": cell.settings.initial and self._relative(cell.settings.initial),
            "imports": [self._relative(n) if n.endswith(".py") else n for n in planner.imports],
        }
        return json.loads(json.dumps(settings))

    def _space(self) -> list[Any]:
        return [[task.variable_names, task.lower, task.upper] for task in self.problem.tasks]

    def _relative(self, path: str) -> str:
        """So that the folder can move together with the user's files."""
        try:
            return Path(os.path.relpath(Path(path).resolve(), self.folder.resolve())).as_posix()
        except ValueError:  # On another drive.
            return path

    def _as_layer(self, settings: Layer) -> Layer:
        marker = self.folder.resolve() / MARKER
        return anchored(settings, marker) | {"imports": beside(marker, settings["imports"])}

    def _refuse_another_problem(self, before: Layer, now: Layer) -> None:
        if before.get("file", before) != now.get("file", now):
            raise ComposerError(
                f"The campaign in {self.folder} was started with another problem. Edit that "
                "problem's file to go on, or start a new campaign with output=FOLDER."
            )

    def save(self) -> None:
        if (state := attrs.asdict(self.state)) != self._saved:
            content = json.dumps({"format": FORMAT} | state, indent=1).encode()
            write_atomically(self.folder / MARKER, content, durable=True)
            self._saved = state

    @contextmanager
    def session(self) -> Iterator[Session]:
        """The method at work on the trials, which no other process can change meanwhile."""
        if self.state.sent and not self.journal.exists():
            raise ComposerError(f"{self.journal}, which holds the trials, is missing. Put it back.")
        if self._saved is None:
            self.save()
        given = {
            k: self.state.settings[k] for k in ("evaluations", "population", "seed", "patience")
        }
        initial = self.cell.settings.initial
        setup = set_up(self.problem, self.cell.method, initial=initial, history=0, **given)
        with resuming.opened(setup, self.journal) as (_, store), store.current():
            resuming.check_budget(store, setup.settings.evaluations)
            with closing(Session(setup, store)) as session:
                yield session

    def owner(self, sheet: Path) -> str:
        """How the journal notes the sheet that a trial is on."""
        return _SHEET + self._relative(str(sheet))

    def sheet_of(self, owner: str | None) -> Path | None:
        if not (owner and owner.startswith(_SHEET)):
            return None
        sheet, here = (self.folder / owner.removeprefix(_SHEET)).resolve(), Path.cwd().resolve()
        return sheet.relative_to(here) if sheet.is_relative_to(here) else sheet


@contextmanager
def opened(folder: Path, catalogue: Catalogue, layers: Sequence[Layer] = ()) -> Iterator[Campaign]:
    """The campaign, which no other command can use meanwhile. A kill releases it too."""
    if not (folder / MARKER).exists():
        Campaign(folder, catalogue, layers)  # Bad input leaves no folder behind.
    lock = FileLock(folder / "campaign.lock")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    try:
        yield Campaign(folder, catalogue, layers)
    finally:
        lock.release()


def _read(marker: Path) -> State | None:
    try:
        data = json.loads(marker.read_bytes())
        if (version := data.pop("format")) > FORMAT:
            raise ComposerError(
                f"{marker} has format {version}, but this release reads up to format {FORMAT}. "
                "Upgrade Composer."
            )
        return State(**data)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise ComposerError(f"Cannot read {marker}: {error.strerror}.") from None
    except (ValueError, TypeError, KeyError, AttributeError):
        raise ComposerError(
            f"{marker} is damaged. Delete it and repeat the first `composer ask`. The trials are "
            "safe in the journal beside it."
        ) from None
