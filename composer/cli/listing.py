"""The texts of `composer --help` and `composer list`."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from composer.cli.request import OWN_PARTS, Request
from composer.composition import registry
from composer.config.catalogue import Catalogue, is_method_key
from composer.config.components import method_to_config, parameters
from composer.config.methods import KINDS
from composer.config.sources import CONF, description
from composer.config.tree import shown_defaults, tree_text
from composer.errors import unknown_name

_WIDTH = 100
_HELP = """\
Composer: multi-objective multitask optimisation, composed from interchangeable parts.

Solve a problem, swap a part, change a parameter:
  composer method=mm_de problem=cihs
  composer method=mm_de problem=pihs transfer=imcv local_search=none
  composer method=mm_de problem=pihs transfer.mapping=shift_scale transfer.source=success
  composer method=mm_de problem=my_problem.yaml transfer.transfer_rate=0.3

Run a study, and make its tables:
  composer -m method=nsga2,mo_mfea,mm_de problem=cihs,pims runs=30 output=results/first
  composer -m experiment=my_ablation.yaml hydra/launcher=joblib
  composer report results/first

Run experiments by hand, with a spreadsheet (each of these has its own --help):
  composer ask 6 problem=my_problem.yaml evaluations=30
  composer tell campaign/trials-1.csv
  composer status

See what there is:
  composer list [method | problem | experiment | SLOT | transfer.mapping | control | ...]
  composer list method=mm_de    (a method's tree of parts)

Compile all kernels ahead, for a container image or a cluster:
  composer compile

Methods (method=NAME or your file; the default is {default}):
{methods}

Slots (SLOT=NAME, SLOT.PARAMETER=VALUE; transfer and reproduction also take [A,B]):
{slots}

Settings, with their defaults:
{settings}

Options:
  -m, --multirun      run every combination of comma-separated values
  -c, --cfg job       print the resolved config instead of running (also hydra, all)
  -p, --package KEY   with --cfg, print only this part
  --resolve           with --cfg hydra, fill in each ${{...}}
  --config-dir DIR    look in DIR/method, DIR/problem, DIR/experiment, ... too
  FILE.yaml           start from these settings, such as the config.yaml of an earlier run
  --version

Components registered in ./{own_parts} are imported without being named."""


def help_text() -> str:
    catalogue = Catalogue()
    settings = re.findall(r"(?m)^(\w+): (\S+) +# (.*)$", (CONF / "config.yaml").read_text("utf-8"))
    return _HELP.format(
        default=catalogue.default_method,
        methods=_wrapped("", ", ".join(catalogue.names("method")), 2),
        slots=_wrapped("", ", ".join(registry.SLOTS), 2),
        settings="\n".join(_wrapped(f"  {k}={value}", text, 22) for k, value, text in settings),
        own_parts=OWN_PARTS,
    )


def list_text(request: Request, kinds: Sequence[str]) -> str:
    request.catalogue.imports(request.layers(request.overrides))
    sections = []
    for kind in kinds or (KINDS if not _names_a_method(request) else ()):
        kind = registry.kind_at(kind) or kind
        if kind not in KINDS:
            raise unknown_name("kind", kind, KINDS)
        lines = (
            _problems(request.catalogue) if kind == "problem" else _options(request.catalogue, kind)
        )
        sections.append("\n".join([f"{kind}=", *lines]))
    if not sections:
        method = request.catalogue.method(request.layers(request.overrides))
        return tree_text(method_to_config(method))
    return "\n\n".join(sections)


def _names_a_method(request: Request) -> bool:
    return any(is_method_key(word.lstrip("+").partition("=")[0]) for word in request.overrides)


def _problems(catalogue: Catalogue) -> Iterator[str]:
    from composer.problems import SUITES

    for suite, names in SUITES.items():
        yield _wrapped(f"  {suite}", f"The suite of {', '.join(names)}", 24)
    yield from _options(catalogue, "problem")
    yield _wrapped("  FILE.yaml", "Your own problem", 24)


def _options(catalogue: Catalogue, kind: str) -> Iterator[str]:
    for name in catalogue.names(kind):
        if file := catalogue.file(kind, name):
            yield _wrapped(f"  {name}", description(file), 24)
            continue
        about = registry.describe(registry.lookup(kind, name))
        yield _wrapped(f"  {name}", about.summary, 24)
        if about.paper:
            yield _wrapped("", f"From: {about.paper}", 24)
        for key, default in shown_defaults(kind, name).items():
            yield _wrapped(f"      {key}={default}", parameters(kind, name)[key].help, 36)


def _wrapped(head: str, text: str, column: int) -> str:
    """`text` in a column of its own, beside `head`."""
    first = f"{head} ".ljust(column)
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * column) or head
