"""`occbridge ranges`."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from occbridge.batch.options import OneJson
from occbridge.batch.task import report_of
from occbridge.errors import OccbridgeError
from occbridge.text import number, printable


def ranges(
    graph: Annotated[Path, typer.Argument(metavar="GRAPH.json", help="A graph that recover has written.")],
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Some of its dimensions. [default: all]")
    ] = None,
    as_json: OneJson = False,
) -> None:
    """Say how far each dimension of a stored graph may go, and the model keep its faces."""
    from ..checking.ranges import ranges
    from ..graph import ConstructionGraph

    found, faults = {}, []
    try:
        loaded = ConstructionGraph.load(graph)
        for name, own in ranges(loaded, *names or ()).items():
            found[name] = {"value": loaded.parameters[name]} | own._asdict()
    except OccbridgeError as error:
        faults.append(str(error))
    if as_json:
        print(json.dumps(report_of(graph, faults) | {"ranges": found}))
    elif faults:
        print(printable(f"{graph}: {faults[0]}"), file=sys.stderr)
    for name, entry in {} if as_json else found.items():
        print(printable(f"{name} = {number(entry['value'])}"))
        for word, end, side in (("down", "low", "below"), ("up", "high", "above")):
            beyond = f"; beyond that, {entry[side]}" if entry[side] else " at least"
            print(printable(f"  {word} to {number(entry[end])}{beyond}"))
    if faults:
        raise typer.Exit(1)
