"""Makes a site of Markdown that is written to be read in the repository.

The navigation comes from the tables of README.md, and the reference from those of api.md. A file
that a page links to outside this folder is published under `repository/`.
"""

import json
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import yaml
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import composer

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
LINK = re.compile(r"(?<=\]\()(?!\w+:|#)([^)\s#]+)")
CODE = re.compile(r"(^ *```.*?^ *```$|`[^`\n]*`)", re.MULTILINE | re.DOTALL)
API_ROW = re.compile(r"^\| `(composer\.[\w.]+)`", re.MULTILINE)
LANGUAGES = {".py": "python", ".yaml": "yaml", ".toml": "toml", ".cff": "yaml", "": "text"}
PROMISED = yaml.safe_load((ROOT / "tests/public_surface.yaml").read_text("utf-8"))["attributes"]
NOT_SEARCHED = "---\nsearch:\n  exclude: true\n---\n"
SEARCH_FROM_DISK = "assets/javascripts/search-from-disk.js"
# A page on disk may not start a worker from a file, but may from text that it holds.
WORKER_FROM_TEXT = """if (location.protocol === "file:") {
  const text = URL.createObjectURL(new Blob([%s], { type: "text/javascript" }));
  window.Worker = class extends Worker { constructor() { super(text); } };
}
"""


def on_config(config: MkDocsConfig) -> None:
    sections: dict[str, list[Any]] = {}
    listed = set()
    for first in re.findall(r"(?m)^\| ([^|]*[^|\s-]) \|", (DOCS / "README.md").read_text("utf-8")):
        if link := re.fullmatch(r"\[(.*)\]\((.*)\)", first):
            listed.add(uri := address((DOCS / link[2]).resolve()))
            sections[next(reversed(sections))].append({link[1]: uri})
        else:
            sections[first] = []
    methods = [address(path) for path in sorted(DOCS.glob("methods/*.md"))]
    sections["Methods"] = [uri for uri in methods if uri not in listed]
    config.nav = [{"Overview": "README.md"}, *({name: pages} for name, pages in sections.items())]
    config.mdx_configs["toc"]["slugify"] = anchor
    config.extra["polyfills"] = [SEARCH_FROM_DISK]  # The offline plugin's own needs the network.


def on_post_build(config: MkDocsConfig) -> None:
    site = Path(config.site_dir)
    (worker,) = site.glob("assets/javascripts/workers/search.*.min.js")
    script = WORKER_FROM_TEXT % json.dumps(worker.read_text("utf-8"))
    (site / SEARCH_FROM_DISK).write_text(script, "utf-8")


def anchor(heading: str, separator: str) -> str:
    """As GitHub makes it, so that one link serves both."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", separator)


def address(path: Path) -> str:
    """Where a file of the repository lies among the site's sources."""
    inside = path.is_relative_to(DOCS) and path.suffix != ".py"
    name = (path.relative_to(DOCS) if inside else "repository" / path.relative_to(ROOT)).as_posix()
    name = name.replace("/.", "/")  # MkDocs leaves out hidden folders.
    return f"{name}.md" if path.suffix in (*LANGUAGES, ".ipynb") else name


def on_files(files: Files, config: MkDocsConfig) -> None:
    waiting = [DOCS / file.src_uri for file in files.documentation_pages()]
    seen = set(waiting)
    while waiting:
        path = waiting.pop()
        if path.suffix == ".md" or path.suffix in (*LANGUAGES, ".ipynb"):
            text, targets = relinked(as_markdown(path), path)
            content: str | bytes = text
            waiting += targets - seen
            seen |= targets
        elif path.is_relative_to(DOCS):
            continue
        else:
            content = path.read_bytes()
        if source := files.get_file_from_path(address(path)):
            files.remove(source)
        files.append(File.generated(config, address(path), content=content))


def as_markdown(path: Path) -> str:
    title = f"{NOT_SEARCHED}# {path.relative_to(ROOT).as_posix()}\n\n"
    if path.is_dir():
        names = sorted(each.name for each in path.iterdir() if each.suffix in (".py", ".yaml"))
        return title + "".join(f"- [{name}]({path.name}/{name})\n" for name in names)
    text = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        return "\n\n".join(notebook_parts(json.loads(text), path.name))
    if path.suffix in LANGUAGES:
        return f"{title}````{LANGUAGES[path.suffix]}\n{text}\n````\n"
    return with_docstrings(text) if path == DOCS / "api.md" else text


def notebook_parts(notebook: dict[str, Any], name: str) -> Iterator[str]:
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        yield f"```python\n{source}\n```" if cell["cell_type"] == "code" else source
    yield f'<a href="{name}" download>Download this notebook</a>'


def with_docstrings(page: str) -> str:
    """After each section's table, the docstrings of the names in it."""
    listed = API_ROW.findall(page)
    if rest := [name for name in composer.__all__ if f"composer.{name}" not in listed]:
        page += "\n## Further names\n\n| Name |\n| --- |\n"
        page += "".join(f"| `composer.{name}` |\n" for name in rest)
    sections = []
    for section in re.split(r"(?m)^(?=## )", page):
        things = {name: resolve_name(name) for name in API_ROW.findall(section)}
        paths = {name: f"{thing.__module__}.{thing.__qualname__}" for name, thing in things.items()}
        for name, path in paths.items():
            section = section.replace(f"| `{name}` |", f"| [`{name}`](#{path}) |")
        sections += [section, *map(directive, paths.values())]
    return "".join(sections)


def directive(path: str) -> str:
    """Where the tests pin what a class promises, its other members are left out."""
    promised = PROMISED.get(path.rpartition(".")[2])
    options = f"    options:\n      members: {promised}\n" if promised else ""
    return f"\n::: {path}\n{options}\n"


def relinked(text: str, path: Path) -> tuple[str, set[Path]]:
    """The text with its links pointing into the site, and the files that they name."""
    targets: set[Path] = set()
    if path.suffix in LANGUAGES and not path.is_dir():
        return text, targets

    def moved(link: re.Match[str]) -> str:
        target = (path.parent / link[0]).resolve()
        if not (target.exists() and target.is_relative_to(ROOT)):
            return link[0]  # MkDocs reports it.
        targets.add(target)
        return posixpath.relpath(address(target), posixpath.dirname(address(path)) or ".")

    parts = CODE.split(text)
    parts[::2] = [LINK.sub(moved, prose) for prose in parts[::2]]
    return "".join(parts), targets


def on_page_content(html: str, page: Page, **_: Any) -> str:
    """In a table's code, GitHub drops the backslash that protects a bar, and MkDocs does not."""
    return re.sub(r"<td>.*?</td>", lambda cell: cell[0].replace(r"\|", "|"), html)
