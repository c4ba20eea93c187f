"""Each way of getting Berth, from outside the checkout: test_routes.py [TEST]...

The git and tarball routes take the last commit, not the working tree.
"""

import os
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "program"))
from manual import ROOT, sample, shell  # noqa: E402

BUILD = ROOT / "build"
OUR_URL = {"BERTH_GIT_URL": ROOT.as_uri()}
CMAKE_START = """cmake_minimum_required(VERSION 3.14)
project(user C)
add_executable(scheduler matching.c)
"""


class Routes(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.dir = Path(directory.name)
        shutil.copy(ROOT / "examples/matching.c", self.dir)

    def sh(self, command, **environment):
        return shell(command, self.dir, env=environment)

    def check_example(self, program):
        self.assertEqual(self.sh(program), self.sh(str(BUILD / "examples/matching")))

    def check_prefix(self, prefix):
        self.assertIn(
            "times as fast",
            self.sh(f"{prefix}/bin/berth simulate {prefix}/share/berth/cluster.csv"),
        )
        log = f"{prefix}/share/berth/spark/events.gz"
        self.assertIn("tasks", self.sh(f"{prefix}/bin/berth explain {log}"))
        self.sh(f"cd {prefix} && bin/berth simulate --scenario share/berth/scenarios/links.yaml")
        self.sh(
            "cc matching.c -o by-pkg-config $(pkg-config --cflags --libs berth)",
            PKG_CONFIG_LIBDIR=f"{prefix}/share/pkgconfig",
        )
        self.check_example("./by-pkg-config")

    def check_library(self, prefix):
        (pc,) = prefix.glob("lib*/**/libberth.pc")
        flags = f"$(pkg-config --define-variable=prefix={prefix} --cflags --libs {pc} $static)"
        for static in ("", "--static"):
            self.sh(f"cc -include libberth.h matching.c -o linked $static {flags}", static=static)
            self.check_example(f"LD_LIBRARY_PATH={pc.parents[1]} ./linked")
            self.assertEqual("[libberth.so.0]" in self.sh("readelf -d linked"), not static)

    def test_the_library_alone(self):
        script = sample("library-install", {"build-library": self.dir / "out"})
        shell(script, ROOT, {"sudo": '"$@"', "ldconfig": ":"}, {"DESTDIR": f"{self.dir}/staged"})
        self.check_library(self.dir / "staged/usr/local")

    def test_python_from_a_git_url_and_from_a_wheel(self):
        path = {"PATH": f"{self.dir}/venv/bin:{os.environ['PATH']}", "PKG_CONFIG_LIBDIR": "/none"}
        self.sh("python3 -m venv venv")
        self.sh(f"pip install git+{ROOT.as_uri()}", **path)
        self.assertEqual(
            self.sh(f"python - <<'.'\n{sample('python-match')}.", **path), "[1 0 0 1]\n"
        )
        self.sh(f"pip uninstall -y berth && pip wheel --no-deps {ROOT}", **path)
        self.sh("pip install berth-*.whl", **path)
        self.sh(f"python -B -m unittest discover -s {ROOT}/tests/python", **path)
        for program in ROOT.glob("tests/compat/release-*/*.py"):
            self.sh(f"python {program}", **path)

    def test_the_first_commands_of_the_readme(self):
        (BUILD / "demo.svg").unlink(missing_ok=True)
        one_suite = {"scripts/test": "scripts/test --suite examples --logbase readme"}
        said = shell(sample("first-commands", one_suite), ROOT)
        self.assertIn("times as fast", said)
        self.assertIn("</svg>", (BUILD / "demo.svg").read_text())
        self.assertRegex(said, r"\nOk: +[1-9](.|\n)*\nFail: +0")

    def test_a_plain_copy(self):
        shutil.copytree(ROOT / "include", self.dir / "include")
        self.sh("cc -std=c11 -Iinclude matching.c -lm")
        self.check_example("./a.out")

    def test_a_meson_wrap_needs_no_library(self):
        (self.dir / "subprojects").mkdir()
        (self.dir / "subprojects/berth.wrap").write_text(sample("meson-wrap", OUR_URL))
        (self.dir / "meson.build").write_text(
            "project('user', 'c')\n"
            "executable('scheduler', 'matching.c', dependencies: dependency('berth'))\n"
        )
        log = self.sh("meson setup out && ninja -C out", PKG_CONFIG_LIBDIR="/nonexistent")
        self.assertNotRegex(log, "(?i)gsl|cmocka")
        self.check_example("out/scheduler")

    def test_fetch_content(self):
        (self.dir / "CMakeLists.txt").write_text(CMAKE_START + sample("fetch-content", OUR_URL))
        self.sh("cmake -G Ninja -B out && cmake --build out")
        self.check_example("out/scheduler")

    def test_meson_install_survives_a_move(self):
        shell(sample("meson-install"), ROOT, {"sudo": '"$@"'}, {"DESTDIR": f"{self.dir}/staged"})
        prefix = next(self.dir.glob("staged/**/bin/berth")).parents[1].rename(self.dir / "moved")
        self.check_prefix(prefix)

        use = "find_package(berth 0.1 REQUIRED)\ntarget_link_libraries(scheduler berth::berth)\n"
        (self.dir / "CMakeLists.txt").write_text(CMAKE_START + use)
        self.sh(f"cmake -G Ninja -B out -DCMAKE_PREFIX_PATH={prefix} && cmake --build out")
        self.check_example("out/scheduler")

        manual = self.sh(
            f"groff -man -Tascii -ww -rLL=120n -P-cbou {prefix}/share/man/man1/berth.1 2>&1"
        )
        self.assertNotIn("warning:", manual)
        for words in ("BERTH SIMULATE", "BERTH INDEX BUILD", "--disk-shared SHARE"):
            self.assertIn(words, manual)

        for line, expected in [
            ("sim", "simulate"),
            ("index q", "query"),
            ("index build --al", "--alpha"),
            ("simulate x --topo", "--topology"),
            ("simulate --policy rank,bal", "rank,balanced"),
            ("plan --hardware m", "marmot"),
            ("plan som", ""),
        ]:
            offered = self.sh(
                f". {prefix}/share/bash-completion/completions/berth; COMP_WORDS=(berth {line}); "
                'COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); set +e; _berth; echo "${COMPREPLY[*]}"',
                PATH=f"{prefix}/bin:{os.environ['PATH']}",
            )
            self.assertEqual(offered.strip(), expected)

    def test_debian_packages_from_the_tarball(self):
        (self.dir / "build").symlink_to(BUILD)
        script = sample("debian-packages", {"meson dist": "meson dist --allow-dirty"})
        self.sh(script, DEB_BUILD_OPTIONS="noopt parallel=2")
        self.sh(
            "for package in {berth,libberth0,libberth-dev}_*.deb; do dpkg -x $package root; done"
        )
        self.check_prefix(self.dir / "root/usr")
        self.check_library(self.dir / "root/usr")
        version = self.sh("dpkg -f berth_*.deb Version")
        self.assertEqual(self.sh("root/usr/bin/berth --version"), f"berth {version}")


result = unittest.main(exit=False).result
failed = len(result.failures) + len(result.errors)
print(f"{result.testsRun - failed} passed, {failed} failed")
sys.exit(failed > 0)
