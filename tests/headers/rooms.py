"""Dependencies run one way, and docs/architecture.md lists every room and every script."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/architecture.md").read_text()
ROOMS = re.findall(r"^\| `(\w+)` \|", PAGE, re.M)


def includes(directory):
    for path in sorted(directory.rglob("*.[ch]")):
        for mark, name in re.findall(r'^\s*#\s*include\s*(["<])(.*?)[">]', path.read_text(), re.M):
            beside = (path.parent / name).resolve()
            yield path, name, beside if mark == '"' and beside.exists() else ROOT / "sim" / name


def reaches(path):
    """The files of sim/ that a file includes, directly or not."""
    found, left = set(), [path]
    while left:
        names = re.findall(r'^#include "(.*?)"', left.pop().read_text(), re.M)
        new = {ROOT / "sim" / name for name in names} - found
        found |= new
        left += [target for target in new if target.exists()]
    return found


def faults():
    for path in ROOT.glob("sim/policy/*.[ch]"):
        for target in reaches(path):
            if target.is_relative_to(ROOT / "sim/model"):
                yield f"{path.relative_to(ROOT)} can see the truth, in {target.relative_to(ROOT)}"
    for room in set(ROOMS) ^ {path.name for path in ROOT.glob("sim/*") if path.is_dir()}:
        yield f"the room {room} is in only one of sim/ and docs/architecture.md"
    scripts = {path.name for path in ROOT.glob("scripts/*") if path.is_file()}
    for script in scripts ^ set(re.findall(r"^\| `scripts/([\w-]+)` \|", PAGE, re.M)):
        yield f"the script {script} is in only one of scripts/ and docs/architecture.md"
    for path, name, target in includes(ROOT / "include"):
        if target.exists() and not target.is_relative_to(ROOT / "include"):
            yield f"{path.relative_to(ROOT)} includes {name}, which is no part of the toolkit"
    for at, room in enumerate(ROOMS):
        for path, name, target in includes(ROOT / "sim" / room):
            if any(target.is_relative_to(ROOT / "sim" / later) for later in ROOMS[at + 1 :]):
                yield f"{path.relative_to(ROOT)} includes {name}, from a later room"
    manual = (ROOT / "docs/embedding.md").read_text()
    for path in ROOT.glob("include/berth/*.h"):
        if f"`{path.name}`" not in manual:
            yield f"docs/embedding.md does not list {path.name}"
        internal = r"^(?:static [^(]*|\} |#define )(berthi_\w+|BERTHI_\w+)[ (;]"
        for name in re.findall(internal, path.read_text(), re.M):
            yield f"{path.name} defines {name}, which belongs in detail/"


sys.exit("\n".join(faults()) or None)
