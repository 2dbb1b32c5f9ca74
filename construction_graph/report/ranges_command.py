"""`occbridge ranges`."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from occbridge.batch import SCHEMA
from occbridge.errors import OccbridgeError
from occbridge.text import number, printable


def ranges(
    graph: Annotated[Path, typer.Argument(metavar="GRAPH.json", help="A graph that recover has written.")],
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Some of its dimensions. [default: all]")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say how far each dimension of a stored graph may go, and the model keep its faces."""
    from ..checking.ranges import ranges
    from ..graph import ConstructionGraph

    found, fault = {}, None
    try:
        loaded = ConstructionGraph.load(graph)
        found = {
            name: {"value": loaded.parameters[name]} | own._asdict()
            for name, own in ranges(loaded, *names or ()).items()
        }
    except OccbridgeError as error:
        fault = str(error)
    if as_json:
        print(
            json.dumps(
                {"schema": SCHEMA, "file": str(graph), "error": fault, "warnings": [], "ranges": found}
            )
        )
    elif fault:
        print(printable(f"{graph}: {fault}"), file=sys.stderr)
    for name, own in {} if as_json else found.items():
        print(printable(f"{name} = {number(own['value'])}"))
        for word, end, side in (("down", "low", "below"), ("up", "high", "above")):
            beyond = f"; beyond that, {own[side]}" if own[side] else " at least"
            print(printable(f"  {word} to {number(own[end])}{beyond}"))
    if fault:
        raise typer.Exit(1)
