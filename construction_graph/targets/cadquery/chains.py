"""CadQuery's chains of calls, laid out as its users do."""

from __future__ import annotations

from collections.abc import Sequence

from ...model.expressions import Expression
from ..layout import WIDTH, Code, flat, lines

Links = list[Code]  # an object, and then each call with its dot


class Statements:
    """Those of one operation. What leads up to its solid is named after it."""

    def __init__(self, name: str) -> None:
        self.name, self.lines, self._words = name, list[str](), list[str]()

    def state(self, name: str, links: Links) -> str:
        whole = f"{name} = {''.join(map(flat, links))}"
        if len(whole) <= WIDTH:
            self.lines.append(whole)
        elif len(links) == 1 or (len(links) == 2 and isinstance(links[0], str) and links[0].isidentifier()):
            self.lines += lines(links[-1], f"{name} = {''.join(map(flat, links[:-1]))}")
        else:
            self.lines += [f"{name} = (", *(row for link in links for row in lines(link, indent="    ")), ")"]
        return name

    def term(self, word: str, links: Links) -> str:
        self._words.append(word)
        count = self._words.count(word)
        return self.state(f"{self.name}_{word}" + f"_{count}" * (count > 1), links)


def point_code(point: Sequence[Expression]) -> str:
    return f"({', '.join(map(str, point))})"
