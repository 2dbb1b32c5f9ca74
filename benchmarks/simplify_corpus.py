"""How much `occbridge simplify` removes from a folder of parts, and why it leaves the rest.

python benchmarks/simplify_corpus.py FOLDER --holes 6.5     or with any other options of the command
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections import Counter


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as out:
        command = ["occbridge", "simplify", *arguments, "--out", out, "--json"]
        reports = list(map(json.loads, subprocess.run(command, stdout=subprocess.PIPE).stdout.splitlines()))
    results = [part["simplified"] for report in reports for part in report["parts"]]
    failed = sum(bool(own["error"]) for own in reports)
    print(f"{len(results)} parts; {failed} of {len(reports)} files had an error")
    print(f"{sum(not own['unmerged'] for own in results)} parts have only maximal faces")
    removed, kept = ([own for result in results for own in result[key]] for key in ("removed", "kept"))
    for kind, count in Counter(own["kind"] for own in removed + kept).items():
        reasons = Counter(own["reason"] for own in kept if own["kind"] == kind)
        print(f"{kind}: {count - reasons.total()} of {count} removed")
        for reason, times in reasons.most_common():
            print(f"  {times}: {reason}")


if __name__ == "__main__":
    main(sys.argv[1:])
