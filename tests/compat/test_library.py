"""libberth against the compiler's own view of the headers: test_library.py LIBRARY HEADER"""

import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from transcript import RELEASES

LIBRARY, HEADER = map(Path, sys.argv[1:3])
INCLUDE = Path(__file__).resolve().parents[2] / "include"


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def sizes(header, names):
    lines = "".join(f'printf("{name} %zu\\n", sizeof({name}));' for name in names)
    with tempfile.TemporaryDirectory() as directory:
        program = f'#include "{header}"\n#include <stdio.h>\nint main(void) {{ {lines} }}'
        run("cc", "-xc", "-", "-lm", input=program, cwd=directory)
        return dict(line.split() for line in run(f"{directory}/a.out").splitlines())


class Library(unittest.TestCase):
    def test_it_exports_the_public_functions_and_nothing_else(self):
        code = run("cc", "-E", "-P", INCLUDE / "berth/berth.h")
        defined = set(re.findall(r"\b(berth_\w+)\([^(){};]*\)\s*\{", code))
        exported = {
            line.split()[2] for line in run("nm", "-D", "--defined-only", LIBRARY).splitlines()
        }
        self.assertGreater(len(defined), 139)
        self.assertEqual({name for name in exported if name[0] != "_"}, defined)
        self.assertLessEqual(defined, set(re.findall(r"(\w+)\(", HEADER.read_text())))

    def test_structs_have_the_headers_sizes_and_those_that_were_released(self):
        names = re.findall(r"^\} (berth_\w+);", HEADER.read_text(), re.M)
        now = sizes(HEADER.resolve(), [*names, "size_t"])
        self.assertEqual(now, sizes(INCLUDE / "berth/berth.h", now))
        soname = re.search(r"soname: \[(.*)\]", run("readelf", "-d", LIBRARY))[1]
        for path in (release / f"{soname}.sizes" for release in RELEASES):
            if path.exists() and now["size_t"] == "8":
                then = dict(line.split() for line in path.read_text().splitlines())
                self.assertEqual(now | then, now, "a size has changed: raise the soversion")


unittest.main(argv=sys.argv[:1])
