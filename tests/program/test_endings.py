"""A full disk, a closed pipe, a signal and a missing gnuplot leave no half-written file."""

import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

from readers import LAYOUT
from support import BERTH, Case, main

SIMULATE = "simulate layout.csv --runs 1"
PLACE = "place layout.csv"
DRAWING = [SIMULATE, PLACE, "inspect layout.csv", "replay plan.csv", "cache ids --size 1"]
PRINTING = [
    *DRAWING,
    "curve local --runs 0",
    "plan layout.csv",
    "generate",
    "index query old.idx b1",
    "index stats old.idx",
    "reproduce --list",
]
FILES = [
    *(f"{command} -o out" for command in PRINTING),
    "inspect layout.csv --write-layout out",
    f"{PLACE} --write-layout out",
    f"{SIMULATE} --timeline out",
    f"{SIMULATE} --jobs-csv out",
    "replay plan.csv --timeline out",
    "replay plan.csv --reads out",
    "generate --inputs 1MB,2MB --write-tasks out",
    "index build layout.csv --key block -o out",
]
PLOTS = [f"{command} --plot out.svg" for command in [*DRAWING, "curve local --runs 0"]]
REPORTS = [f"{command} --report out.html" for command in DRAWING]


def little_room(on_signal):
    """A limit on the size of files stands in for the disk's."""

    def limit():
        signal.signal(signal.SIGXFSZ, on_signal)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (16, 16))

    return limit


class Endings(Case):
    def setUp(self):
        super().setUp()
        self.write("layout.csv", LAYOUT)
        self.write("ids", "a\nb\na\n")
        self.call("plan layout.csv -o plan.csv")
        self.call("index build layout.csv --key block -o old.idx")
        self.restore()
        self.before = self.files()

    def restore(self):
        for name in ("out", "out.svg", "out.html"):
            self.write(name, "old")

    def files(self):
        return {path.name: path.read_bytes() for path in self.dir.rglob("*") if path.is_file()}

    def start(self, command, stdout=subprocess.DEVNULL, **options):
        self.restore()
        words = [BERTH, *command.split()]
        return subprocess.Popen(
            words, cwd=self.dir, stdout=stdout, stderr=subprocess.PIPE, text=True, **options
        )

    def ends(self, child, status, cause=None):
        said = child.communicate(timeout=120)[1]
        self.assertEqual(child.returncode, status, said)
        self.assertRegex(said, cause or r"\A(berth: warning: .*\n)*\Z")
        self.assertEqual(self.files(), self.before)

    def each(self, commands, status, cause=None, **options):
        for command in commands:
            with self.subTest(command=command):
                self.ends(self.start(command, **options), status, cause)

    def test_no_room_for_a_file(self):
        commands = FILES + (PLOTS + REPORTS if shutil.which("gnuplot") else [])
        self.each(
            commands, 1, "berth: .*(cannot write|gnuplot)", preexec_fn=little_room(signal.SIG_IGN)
        )

    def test_a_signal_in_the_middle_of_each_file(self):
        self.each(FILES, -signal.SIGXFSZ, preexec_fn=little_room(signal.SIG_DFL))

    def test_no_room_for_standard_output(self):
        with open("/dev/full", "w") as full:
            self.each(PRINTING, 1, "standard output: no space is left", stdout=full)

    def test_a_closed_pipe(self):
        reading, writing = os.pipe()
        self.addCleanup(os.close, writing)
        os.close(reading)
        self.each(PRINTING, -signal.SIGPIPE, stdout=writing)

    def test_ctrl_c_or_kill_while_writing(self):
        for number in [signal.SIGINT] + [signal.SIGKILL] * self.has_unnamed_files():
            child = self.start(
                "generate --blocks 1000000 -o out",
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
            while child.poll() is None and not self.is_writing(child):
                time.sleep(0.001)
            child.send_signal(number)
            self.ends(child, -number)

    def has_unnamed_files(self):
        try:
            os.close(os.open(self.dir, os.O_TMPFILE | os.O_WRONLY))
        except OSError:
            return False
        return True

    def is_writing(self, child):
        try:
            return any(
                link.readlink().parent == self.dir.resolve() and link.stat().st_size
                for link in Path(f"/proc/{child.pid}/fd").iterdir()
            )
        except FileNotFoundError:
            return False

    def test_ctrl_c_while_drawing(self):
        self.write("gnuplot", "#!/bin/sh\nkill -INT $PPID\n")
        (self.dir / "gnuplot").chmod(0o755)
        self.before = self.files()
        self.each(
            PLOTS + REPORTS,
            -signal.SIGINT,
            env={**os.environ, "PATH": str(self.dir)},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def test_no_gnuplot(self):
        self.each(PLOTS + REPORTS, 1, "gnuplot", env={**os.environ, "PATH": str(self.dir)})


if __name__ == "__main__":
    main()
