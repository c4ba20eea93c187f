"""Running the program under test, whose path is in $BERTH."""

import csv
import io
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from launcher import can_isolate
from manual import shell

BERTH = os.path.abspath(os.environ["BERTH"])
ROOT = Path(__file__).resolve().parents[2]
CORPUS = Path(os.environ["BERTH_CORPUS"]) if os.environ.get("BERTH_CORPUS") else None
SANITIZED = bool(os.environ.get("BERTH_SANITIZED"))
POLICIES = (
    "rank random opass balanced fifo local delay spark slam probability steal datanet".split()
)
POLICIES += ["berth", "impala", "affinity"]
needs_corpus = unittest.skipUnless(CORPUS, "BERTH_CORPUS names no directory of real captures")


def can_launch():
    return Path(BERTH).with_name("berth-mpi.so").exists() and can_isolate()


def rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def mean(result, metric):
    return result[metric]["mean"]


def layout(holders):
    """Blocks b0, b1, ... of 100 MB, each on the nodes of one word; '-' adds an empty node z."""
    lines = [f"b{i},100000000,{n}" for i, word in enumerate(holders.split()) for n in word]
    return "block,bytes,node\n" + "\n".join(",,z" if x[-1] == "-" else x for x in lines) + "\n"


class Case(unittest.TestCase):
    """Each test runs in an empty directory of its own."""

    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.dir = Path(directory.name)

    def write(self, name, text):
        (self.dir / name).write_text(text)
        return name

    def read(self, name):
        return (self.dir / name).read_text()

    def call(self, *words, status=0, stdin="", env=None):
        """A first word with spaces in it is split; the others are passed as they are."""
        command = [BERTH, *words[0].split(), *map(str, words[1:])]
        done = subprocess.run(
            command, cwd=self.dir, input=stdin, capture_output=True, text=True, timeout=120, env=env
        )
        self.assertEqual(done.returncode, status, f"{command}\n{done.stderr}")
        return done

    def shell(self, script, env=None, **commands):
        """The program is both berth and build/berth there."""
        if not (self.dir / "build").exists():
            (self.dir / "build").symlink_to(Path(BERTH).parent)
        path = {"PATH": f"{self.dir / 'build'}:{os.environ['PATH']}"}
        return shell(script, self.dir, commands, (env or {}) | path)

    def out(self, *words, **options):
        return self.call(*words, **options).stdout

    def prose(self, *words, **options):
        """The output, without its line breaks and padding."""
        return " ".join(self.out(*words, **options).split())

    def json(self, *words, **options):
        return json.loads(self.out(*words, "--json", **options))

    def results(self, *words, **options):
        return {result["policy"]: result for result in self.json(*words, **options)["results"]}

    def refuses(self, status, cause, *words, **options):
        done = self.call(*words, status=status, **options)
        self.assertRegex(done.stderr.splitlines()[-1], r"^berth: ")
        self.assertIn(cause, done.stderr)
        self.assertEqual(done.stdout, "")

    def assertClose(self, actual, expected, relative=1e-9):
        self.assertAlmostEqual(actual, expected, delta=abs(expected) * relative)


def main(module="__main__"):
    result = unittest.main(module, exit=False, verbosity=0).result
    failed = len(result.failures) + len(result.errors)
    skipped = len(result.skipped)
    print(
        f"{max(result.testsRun - failed - skipped, 0)} passed, {failed} failed, {skipped} skipped"
    )
    sys.exit(failed > 0)
