#!/usr/bin/env python3
"""Prints a man page: TEMPLATE, with @OPTIONS@ replaced by what PROGRAM --help lists.

Usage: manual.py TEMPLATE PROGRAM VERSION
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator


def escape(text: str) -> str:
    return text.replace("\\", r"\e").replace("-", r"\-")


def read_help(command: list[str]) -> str:
    return subprocess.run([*command, "--help"], env=dict(os.environ, LC_ALL="C"), check=True,
                          stdout=subprocess.PIPE, encoding="utf-8").stdout


def describe_options(text: str) -> Iterator[str]:
    for flag, value, meaning in re.findall(r"^  (--[\w-]+)(?:=(\S+))? +(.*)", text, re.M):
        yield ".TP"
        yield rf"\fB{escape(flag)}\fR" + (rf" \fI{escape(value)}\fR" if value else "")
        yield rf"\&{escape(meaning)}."


def describe(command: list[str], summary: str) -> Iterator[str]:
    text = read_help(command)
    if "COMMAND" in text.splitlines()[0]:
        for name, meaning in re.findall(r"^  ([a-z][\w-]*) +(.*)", text, re.M):
            yield from describe([*command, name], meaning)
        return
    if summary:
        operands = text.splitlines()[1].partition("]")[2]
        yield f'.SS "{escape(" ".join(command[1:]) + operands)}"'
        yield rf"\&{escape(summary)}."
    yield from describe_options(text)


def main(template: str, program: str, version: str) -> None:
    options = "\n".join(describe([os.path.abspath(program)], ""))
    page = Path(template).read_text(encoding="utf-8")
    page = page.replace("@VERSION@", version).replace("@OPTIONS@", options)
    sys.stdout.buffer.write(page.encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
