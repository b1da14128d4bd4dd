"""Writes what the manual takes from registry and configs: python docs/generate_components.py

That is components.md, the table in taxonomy.md, and the trees of parts on the methods' pages.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import composer
from composer.composition import registry
from composer.config import method_to_config
from composer.config.tree import choices, shown_defaults, tree_text

DOCS = Path(__file__).parent
GENERATED = re.compile(r"(?s)(<!-- generated: (\w+) -->\n).*?(<!-- end -->)")
TAXONOMY = {
    "transfer": ("rate", "source", "members", "mapping", "insertion"),
    "reproduction": ("strategy", "scale_factor", "crossover_rate", "crossover", "bounds"),
}
INTRODUCTION = """\
# Components

A method has one component in each slot, and any component works with any other. `SLOT=NAME` picks
one and `SLOT.PARAMETER=VALUE` sets a parameter, as [Configuration](configuration.md) describes. In
Python, each is a class of its slot's package, such as `composer.transfer.Tlc`. A method's file may
set other values than the defaults below. The kinds with a dot in their name, and the controls,
are [inner parts](inner-parts.md), such as `composer.transfer.mapping.ShiftScale`.
You can add [your own](own-components.md).

`composer list SLOT` prints the same, and `python docs/generate_components.py` writes this page.
"""


def built_in(slot: str) -> dict[str, type]:
    classes = {name: registry.lookup(slot, name) for name in registry.names(slot)}
    return {name: cls for name, cls in classes.items() if _is_own(slot, cls)}


def _is_own(slot: str, cls: type) -> bool:
    return cls.__module__.startswith("composer.") and cls.slot == slot


def paragraphs(cls: type) -> list[str]:
    return [" ".join(text.split()) for text in (cls.__doc__ or "").strip().split("\n\n")]


def section(slot: str, name: str, cls: type) -> Iterator[str]:
    about = registry.describe(cls)
    yield f"\n### {slot}: {name}\n"
    yield " ".join(paragraphs(cls)) + "\n"
    yield f"Class `{cls.__name__}`." + (f" From {about.paper}." if about.paper else "")
    if about.parameters:
        yield "\n| Parameter | Default | Meaning |\n| --- | --- | --- |"
    defaults = shown_defaults(slot, name)
    for parameter in about.parameters:
        meaning = parameter.help.replace("|", r"\|")
        yield f"| `{parameter.name}` | `{defaults[parameter.name]}` | {meaning} |"


def page() -> str:
    lines = [INTRODUCTION, "| Slot | Components |\n| --- | --- |"]
    for slot in registry.KINDS:
        links = ", ".join(f"[`{name}`](#{slot.replace('.', '')}-{name})" for name in built_in(slot))
        lines.append(f"| `{slot}` | {links} |")
    for slot, base in registry.KINDS.items():
        lines.append(f"\n## {slot}\n\n{paragraphs(base)[0]}")
        for name, cls in built_in(slot).items():
            lines += section(slot, name, cls)
    return "\n".join(lines) + "\n"


def tree(name: str) -> str:
    """Without the slots that are empty."""
    text = tree_text(method_to_config(composer.get_method(name)))
    return (
        "```text\n"
        + re.sub(r"(?m)^(surrogate|local_search|warmup): none\n", "", text + "\n")
        + "```\n"
    )


def taxonomy() -> str:
    """A row per method. Where a slot lists several parts, a cell has a line for each."""
    columns = [(slot, field) for slot, fields in TAXONOMY.items() for field in ("", *fields)]
    header = [
        "`method=`",
        *(f"`{slot}.{field}=`" if field else f"`{slot}=`" for slot, field in columns),
    ]
    rows = [header, ["---"] * len(header)]
    for name in composer.available("method"):
        found = choices(method_to_config(composer.get_method(name)))
        rows.append([f"`{name}`", *(_cell(found, slot, field) for slot, field in columns)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _cell(found: dict[str, str], slot: str, field: str) -> str:
    def listed(key: str) -> list[str]:
        return [each for each in found if re.fullmatch(rf"{re.escape(key)}\.parts\.\w+", each)]

    def text(key: str) -> str:
        parts = ",".join(found[each] for each in listed(key))
        combined = found[key] in ("chain", "portfolio")
        return f"`[{parts}]`" if combined else f"`{found[key]}`"

    if not field:
        return text(slot)
    needed = "scale_factor" if slot == "reproduction" else "rate"
    holders = listed(slot) or [slot]
    keys = [f"{each}.{field}" if f"{each}.{needed}" in found else "" for each in holders]
    return "<br>".join(text(key) if key in found else "" for key in keys)


def pages() -> dict[Path, str]:
    """The text that each generated page should have."""

    def filled(mark: re.Match[str]) -> str:
        return f"{mark[1]}\n{taxonomy() if mark[2] == 'taxonomy' else tree(mark[2])}\n{mark[3]}"

    written = {DOCS / "components.md": page()}
    for path in (DOCS / "taxonomy.md", *DOCS.glob("methods/*.md")):
        written[path] = GENERATED.sub(filled, path.read_text("utf-8"))
    return written


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
