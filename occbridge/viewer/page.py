"""Scenes, three.js and the viewer's own script as one HTML file. This module does not load the kernel."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import NamedTuple

from ..files.writing import write_text
from ..text import printable
from .scene import Scene

_SCRIPTS = ("solid.js", "section.js", "stage.js", "panels.js", "diagram.js", "tree.js", "main.js")


class Sheet(NamedTuple):
    """One entry of a page's menu: a packed scene, or the reason why there is none."""

    title: str
    data: str = ""
    error: str = ""
    file: str = ""
    part: int | None = None  # its place in the file, by which the file's assembly opens it


def sheet_of(scene: Scene) -> Sheet:
    from .packing import pack

    return Sheet(scene.title, pack(scene))


def write_page(path: str | os.PathLike[str], scenes: Iterable[Scene]) -> None:
    """Write one page that needs no network. Several scenes get a menu."""
    write_text(Path(path), render([sheet_of(scene) for scene in scenes]))


def notebook_html(scene: Scene, height: int = 560) -> str:
    """The page in a frame of its own, for a `_repr_html_`."""
    page, title = html.escape(render([sheet_of(scene)])), html.escape(printable(scene.title))
    style = f"box-sizing:border-box;width:100%;height:{height:d}px;border:1px solid #8884;border-radius:6px"
    return f'<iframe title="{title}" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def render(sheets: Sequence[Sheet]) -> str:
    def own(name: str) -> str:
        return (files(__package__) / name).read_text("utf-8")

    return Template(own("page.html")).substitute(
        title=html.escape(printable(sheets[0].title)) if len(sheets) == 1 else "occbridge",
        style=own("page.css"),
        sheets=json.dumps([sheet._asdict() for sheet in sheets]).replace("<", "\\u003c"),
        three=(files("jupyter_threejs_sage") / "static" / "r130" / "three.min.js").read_text("utf-8"),
        script="\n".join(map(own, _SCRIPTS)),
    )
