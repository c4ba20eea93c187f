#!/usr/bin/env python3
"""Make libberth's source and header from the toolkit: generate.py BERTH_H SOURCE HEADER DEPFILE

The source is every header's text, with the public functions no longer static. The header has their
prototypes, and the types and constants that go with them, in C that binding generators can read.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'#include "(.+)"')
PUBLIC_FUNCTION = re.compile(r"^static inline\s+(?=[^(;]*\bberth_\w+\()", re.M)
CONSTANT = re.compile(r"^#define (BERTHI?_\w+) \S.*", re.M)
TYPE_START = re.compile(r"(typedef|struct|union|enum)\b")
OUR_NAME = re.compile(r"\b(?:berth|BERTH)[iI]?_\w+")

HEADER = """\
/* libberth: link with -lberth. Generated from the headers in berth/, which say what each function
 * does. It stands in for them: a later #include of one adds nothing. */
#ifndef LIBBERTH_H
#define LIBBERTH_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

{guards}

{constants}

#ifdef __cplusplus
extern "C" {{
#endif

{types}

{functions}

#ifdef __cplusplus
}}
#endif

#endif
"""


def lines_of(path: Path, seen: list[Path]) -> Iterator[str]:
    """A header, with each of ours that it includes put in where it is first named."""
    if path in seen:
        return
    seen.append(path)
    name = "berth/" + path.relative_to(seen[0].parent).as_posix()
    yield f'#line 1 "{name}"'
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if included := INCLUDE.match(line):
            yield from lines_of((path.parent / included[1]).resolve(), seen)
            line = f'#line {number + 1} "{name}"'
        yield line


def declarations(code: str) -> Iterator[str]:
    """Those at file scope, without the bodies of functions. In our format each starts in the
    first column, and nothing else does but braces and the name after a long return type."""
    code = re.sub(r"^#(?:.*\\\n)*.*\n|^\{\n(?:.*\n)*?\}$", ";", code, flags=re.M)
    depth = start = 0
    for mark in re.finditer(r"[{};]", code):
        depth += {"{": 1, "}": -1, ";": 0}[mark[0]]
        if depth == 0 and mark[0] == ";":
            yield re.sub(r"\s*\n", "\n", code[start : mark.start()].strip()) + ";"
            start = mark.end()


def names_defined(declaration: str) -> list[str]:
    if re.match(r"(typedef )?enum\b", declaration):
        return OUR_NAME.findall(re.sub(r"=[^,}]*", "", declaration))
    outside = re.sub(r"\{.*\}", "{}", declaration, flags=re.S)
    return re.findall(r"(\w+)(?: \{|\)?\(|;)", outside)


def names_needed(declaration: str) -> list[str]:
    """A struct that is only pointed to, or given another name, can stay opaque."""
    return OUR_NAME.findall(re.sub(r"struct \w+(\s*\*| \w+;$)", "", declaration))


def header_of(source: str) -> str:
    code = re.sub(r" */\*.*?\*/", "", source, flags=re.S)
    found = list(declarations(code))
    functions = {
        re.findall(r"(\w+)\(", text)[0]: " ".join(PUBLIC_FUNCTION.sub("", text).split())
        for text in found
        if PUBLIC_FUNCTION.match(text)
    }
    constants = {line[0]: [line[1]] for line in CONSTANT.finditer(code)}
    types = {text: names_defined(text) for text in found if TYPE_START.match(text)}

    # The internal types and constants that public structs hold come too.
    wanted = {name for name in OUR_NAME.findall(code) if name[5] == "_"}
    kept: set[str] = set()
    while more := {
        text
        for text, names in (constants | types).items()
        if text not in kept and wanted.intersection(names)
    }:
        kept |= more
        wanted.update(name for text in more for name in names_needed(text))

    return HEADER.format(
        guards="\n".join(re.findall(r"^#define BERTH_\w+_H$", code, re.M)),
        constants="\n".join(text for text in constants if text in kept),
        types="\n\n".join(text for text in types if text in kept),
        functions="\n".join(functions.values()),
    )


def main() -> None:
    umbrella, source, header, depfile = map(Path, sys.argv[1:])
    seen: list[Path] = []
    text = "\n".join(lines_of(umbrella.resolve(), seen)) + "\n"
    source.write_text(PUBLIC_FUNCTION.sub(lambda static: "\n" * static[0].count("\n"), text))
    header.write_text(header_of(text))
    depfile.write_text(f"{source}: " + " ".join(str(path).replace(" ", "\\ ") for path in seen))


if __name__ == "__main__":
    main()
