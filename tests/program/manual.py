"""The fenced blocks of the README and docs/, for the tests that run them.

scripts/docs runs the blocks marked `console`, and tests/docs those marked `c`. Any other block has
a name after its language, and a test asks for its text by that name.
"""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"(?ms)^([ \t>]*(?:```+|~~~+))([^\n]*)\n(.*?)^\1$")


@dataclass
class Block:
    line: int
    fence: str  # with all that stands before it
    label: str  # the language, and then any name
    text: str

    @property
    def name(self):
        return self.label.partition(" ")[2]


def blocks(text):
    return [
        Block(text.count("\n", 0, found.start()) + 1, *found.groups())
        for found in FENCE.finditer(text)
    ]


def sample(name, changes=None):
    """A block's text. `changes` puts what the test has in place of hosts, paths and sizes."""
    (text,) = (x.text for page in PAGES for x in blocks(page.read_text()) if x.name == name)
    if not changes:
        return text
    absent = [old for old in changes if old not in text]
    assert not absent, f"the block {name} has no {absent}"
    return re.sub("|".join(map(re.escape, changes)), lambda found: str(changes[found[0]]), text)


def shell(script, directory, commands=None, env=None):
    """The output of a script, which must not fail. `commands` has a line of bash for each command
    that is to be replaced."""
    functions = "".join(f"{name}() {{ {body}; }}\n" for name, body in (commands or {}).items())
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", functions + script],
        cwd=directory,
        env=os.environ | (env or {}),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, f"{script}\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout
