"""List what is public, but used by the compatibility tests of no release."""

import os
import re
import subprocess
import sys
from pathlib import Path

import transcript

ROOT = Path(__file__).resolve().parents[2]
MPI_FLAGS = subprocess.getoutput("pkg-config --silence-errors --cflags mpi-c").split()
STEPS = [
    step
    for release in transcript.RELEASES
    for path in release.glob("commands/*.txt")
    for step in transcript.read(path)
]


def code(paths):
    return re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in paths), flags=re.S)


def in_releases(pattern):
    return [path for release in transcript.RELEASES for path in release.glob(pattern)]


def names():
    """A header's guard is not public, nor is the name that a macro gives to a symbol."""
    public = r"\b(?:berth|BERTH)_\w+"
    declared = set(re.findall(public, code(ROOT.glob("include/**/*.h"))))
    declared = {name for name in declared if not re.search(r"_H$|_v\d+$", name)}
    return declared - set(re.findall(public, code(in_releases("*.[ch]"))))


def members_of(path):
    """The public members that a program can see, and those that it names, by clang's own tree."""
    command = ["clang", "-fsyntax-only", "-Xclang", "-ast-dump", "-fno-color-diagnostics"]
    done = subprocess.run(
        [*command, f"-I{ROOT}/include", *MPI_FLAGS, path], capture_output=True, text=True
    )
    if done.returncode:
        if "file not found" not in done.stderr:
            sys.exit(done.stderr)
        print(f"{path.name} is left out: what it includes is not installed")
        return set(), set()
    member_at, used = {}, set()
    for declaration in re.split(r"\n[|`]-", done.stdout):
        head = declaration.partition("\n")[0]
        if struct := re.match(r"RecordDecl .* struct (berth_\w+) definition", head):
            for address, name in re.findall(
                r"FieldDecl (0x\w+) [^'\n]* (\w*[^\W_]) '", declaration
            ):
                member_at[address] = f"{struct[1]}.{name}"
        elif not re.search(r" berthi?_\w+ '", head) or " berth_policy_open" in head:
            used.update(re.findall(r"MemberExpr .* (?:\.|->)\w+ (0x\w+)", declaration))
    return set(member_at.values()), {member_at[at] for at in used & member_at.keys()}


def members():
    declared, used = zip(*map(members_of, in_releases("*.c")), strict=True)
    return set().union(*declared) - set().union(*used)


def usage(command=()):
    """Each command, and each of its flags, as --help lists them."""
    text = subprocess.check_output([os.environ["BERTH"], *command, "--help"], text=True)
    yield command, None
    for flag in re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.M):
        yield command, flag
    listed = re.search(r"^Commands:\n((?:  .*\n)+)", text, re.M)
    for name in re.findall(r"^  (\S+)", listed[1] if listed else "", re.M):
        yield from usage((*command, name))


def flags():
    """A flag is to be run under some command, and to be promised under each that takes it."""
    for command, flag in usage():
        steps = [step for step in STEPS if tuple(step[0][: len(command)]) == command]
        promised = {word for _, lines in steps for line in lines for word in line}
        is_run = any(flag in words for words, _ in STEPS)
        if not steps or (flag and not (is_run and flag in promised)):
            yield " ".join(["berth", *command, flag or ""])


def fields():
    """The JSON keys that the source spells out, and the columns that it reads."""
    source = code(ROOT.glob("sim/**/*.c"))
    promised = " ".join(word for _, lines in STEPS for line in lines for word in line)
    known = set(re.findall(r"[\w-]+", promised)) | {"mean", "low", "high"}
    keys = re.findall(r'\bjson_(?:put_\w+|object|array)\([\w.>-]+, "(\w+)"', source)
    keys += re.findall(r'\btable_in_json\([\w.>-]+, "(\w+)"', source)
    # A page's headings have no underscore.
    keys += re.findall(r'\bput_\w+\(&?table, "(\w+_\w+)"', source)
    for key in set(keys) - known:
        yield f"JSON key {key}"
    headers = " ".join(path.read_text().partition("\n")[0] for path in in_releases("files/*.csv"))
    for columns in re.findall(r'csv_format \w+ = \{\s*"[^"]*",\s*\d+,\s*\{(.*?)\}', source, re.S):
        for column in set(re.findall(r"\w+", columns)) - set(re.findall(r"\w+", headers)):
            yield f"CSV column {column}"


unused = sorted({*names(), *members(), *flags(), *fields()})
print("\n".join(unused) or "the compatibility tests use every public name, flag and field")
sys.exit(bool(unused))
