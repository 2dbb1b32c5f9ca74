"""The command line, called as a user calls it."""

import json
import subprocess
import sys

MAIN = "from occbridge.cli import main; main()"


def command_line(*arguments, main=MAIN):
    return [sys.executable, "-c", main, *map(str, arguments)]


def call(*arguments, main=MAIN, **options):
    line = command_line(*arguments, main=main)
    return subprocess.run(line, capture_output=True, encoding="utf-8", timeout=300, **options)


def reports(output):
    return [json.loads(line) for line in output.splitlines()]
