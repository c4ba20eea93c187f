"""Each fenced block of the README and docs/ is run by some test."""

import ast
import re
import sys
import unittest
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "program"))
from manual import PAGES, ROOT, blocks  # noqa: E402


def names_asked(source):
    """The first arguments of its calls of sample()."""
    return {
        node.args[0].value
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "sample"
    }


def is_run(block, asked):
    if block.name:
        return block.name in asked
    return block.fence == "```" and (
        block.label == "c" or (block.label == "console" and block.text.startswith("$ "))
    )


class Blocks(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        sources = (path.read_text() for path in ROOT.glob("tests/*/test_*.py"))
        cls.asked = set().union(*(names_asked(text) for text in sources if "manual" in text))

    def test_every_block_is_run(self):
        idle = [
            f"{page.name}:{block.line}"
            for page in PAGES
            for block in blocks(page.read_text())
            if not is_run(block, self.asked)
        ]
        self.assertEqual(idle, [], "no test runs these; see tests/program/manual.py")

    def test_every_fence_belongs_to_a_block(self):
        for page in PAGES:
            text = page.read_text()
            fences = re.findall(r"(?m)^[ \t>]*(?:```|~~~)", text)
            self.assertEqual(len(fences), 2 * len(blocks(text)), page.name)

    def test_each_name_that_is_asked_for_fits_one_block(self):
        names = Counter(x.name for page in PAGES for x in blocks(page.read_text()))
        self.assertEqual([name for name in self.asked if names[name] != 1], [])

    def test_what_no_runner_takes_is_noticed(self):
        asked = names_asked('sample("old")  # sample("new")')
        for text, expected in [
            ("```sh old\nls\n```", True),
            ("```sh new\nls\n```", False),
            ("```sh\nls\n```", False),
            ("```\nls\n```", False),
            ("```console\nls\n```", False),
            ("~~~console\n$ ls\n~~~", False),
            ("  ```c\n  f();\n  ```", False),
        ]:
            self.assertEqual([is_run(block, asked) for block in blocks(text)], [expected], text)


result = unittest.main(exit=False, verbosity=0).result
failed = len(result.failures) + len(result.errors)
print(f"{result.testsRun - failed} passed, {failed} failed")
sys.exit(failed > 0)
