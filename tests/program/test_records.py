"""Threads, shards, resuming and MPI all give the bytes of a plain run."""

import os
import pty
import shutil
import signal
import subprocess
import time
import unittest
import zlib
from pathlib import Path

from launcher import ISOLATED, MPIRUN
from support import BERTH, Case, can_launch, main, rows

SWEEP = "simulate --policy rank,delay --runs 3 --vary nodes=4,7 --vary fail=default,node1@1s"
SINGLE = "simulate l.csv --tasks t.csv --policy rank,delay --runs 3 --compute exponential:1s"
FORMS = ["", "--json", "--csv", "--plot -"]
LONG = "simulate --policy rank --runs 100 --nodes 200 --threads 1 --vary seed=1..4 --csv"


def sealed(body):
    return f"{zlib.crc32(body.encode()):08x} {body}\n"


class Study(Case):
    def setUp(self):
        super().setUp()
        self.write("l.csv", self.out("generate --nodes 5 --blocks 12"))
        blocks = sorted({line.split(",")[0] for line in self.read("l.csv").splitlines()[1:]})
        tasks = "".join(f"t{i},{block},j{i % 3},{i % 3}\n" for i, block in enumerate(blocks))
        self.write("t.csv", "task,block,job,arrival\n" + tasks)


class Records(Study):
    def rewrite(self, change):
        header, *lines = self.read("r/all.runs").splitlines()
        self.write("r/all.runs", f"{header}\n" + "".join(sealed(change(x[9:])) for x in lines))

    def test_threads_and_shards_give_the_same_bytes(self):
        for line, shards in [(SWEEP, range(5)), (SINGLE, range(1, 6))]:
            shutil.rmtree(self.dir / "r", ignore_errors=True)
            for shard in shards:
                self.assertEqual(self.out(f"{line} --record r --shard {shard}/5"), "")
            for form in FORMS:
                expected = self.out(f"{line} {form} --threads 1")
                self.assertEqual(self.out(f"{line} {form} --threads 7"), expected)
                done = self.call(f"{line} {form} --merge r --timings")
                self.assertEqual(done.stdout, expected)
                self.assertNotIn("simulate", done.stderr)

    def test_a_merge_names_the_missing_shards(self):
        self.out(f"{SWEEP} --record r --shard 2/3")
        self.refuses(1, "lacks 8 of the 12 runs; finish --shard 1/3, 3/3", f"{SWEEP} --merge r")
        done = self.call(f"{SWEEP} --record r")
        self.assertIn("4 of 12 runs are already done", done.stderr)
        self.assertEqual(done.stdout, self.out(SWEEP))
        self.assertEqual(self.read("r/all.runs").count("\n"), 1 + 8 * 3)

    def test_bad_usage(self):
        self.refuses(2, "add --record", f"{SWEEP} --shard 1/2")
        self.refuses(2, "choose one", f"{SWEEP} --shard 1/2 --record r --merge r")
        for shard in ["3/2", "1/0", "1", "-1/2", "1/2x"]:
            self.refuses(2, "give I/N", f"{SWEEP} --record r --shard={shard}")
        self.refuses(2, "read only once", "simulate - --record r", stdin=self.read("l.csv"))
        self.refuses(1, "cannot read r", f"{SWEEP} --merge r")

    def test_another_study_is_refused_and_kept(self):
        self.out(f"{SINGLE} --record r")
        before = self.read("r/all.runs")
        self.refuses(1, "its seed is 1, and here it is 2", f"{SINGLE} --record r --seed 2")
        self.refuses(1, "its add-nodes is not set", f"{SINGLE} --merge r --add-nodes 1")
        shutil.copy(self.dir / "t.csv", self.dir / "moved.csv")
        self.out(f"{SINGLE} --merge r --tasks moved.csv --disk 0.2GB/s")
        self.write("moved.csv", self.read("t.csv").replace("j2,2", "j2,3"))
        self.refuses(1, "its tasks is contents:", f"{SINGLE} --record r --tasks moved.csv")
        self.assertEqual(self.read("r/all.runs"), before)

        header, rest = before.split("\n", 1)
        for text, cause in [
            (sealed(header[9:].replace("model=", "model=9")) + rest, "of a later model"),
            (sealed(header[9:].replace("format=1", "format=2")) + rest, "has format 2"),
            ("my notes", "no record of runs"),
        ]:
            self.write("r/all.runs", text)
            self.refuses(1, cause, f"{SINGLE} --record r")
            self.assertEqual(self.read("r/all.runs"), text)
        self.out("simulate --vary nodes=3,4 --record s")
        self.refuses(1, "later-points", "simulate --vary nodes=3,5 --record s")

    def test_a_record_torn_anywhere_resumes(self):
        line = f"{SINGLE} --json --threads 1 --record r"
        expected, whole = self.out(line), self.read("r/all.runs")
        ends = [at for at, letter in enumerate(whole) if letter == "\n"]
        for length in [0, 5, *ends, *(end + 1 for end in ends), *(end - 20 for end in ends)]:
            self.write("r/all.runs", whole[:length])
            self.assertEqual(self.out(line), expected)
            self.assertEqual(self.read("r/all.runs"), whole)

    def test_a_damaged_line_is_done_again(self):
        expected = self.out(f"{SWEEP} --json --record r")
        self.write("r/all.runs", self.read("r/all.runs").replace("_seconds=", "_seconds=1", 1))
        done = self.call(f"{SWEEP} --json --record r")
        self.assertEqual(done.stdout, expected)
        self.assertIn("all.runs:2: 1 damaged line", done.stderr)

    def test_the_list_of_metrics_may_differ(self):
        expected = self.out(f"{SWEEP} --json --record r")
        self.rewrite(lambda body: " ".join([body.split()[0], "newer=1", *body.split()[:0:-1]]))
        self.assertEqual(self.out(f"{SWEEP} --json --merge r"), expected)
        self.rewrite(lambda body: body.replace(" idle_share=", " older="))
        self.refuses(1, "or a metric", f"{SWEEP} --merge r")
        done = self.call(f"{SWEEP} --json --record r")
        self.assertEqual(done.stdout, expected)
        self.assertIn("lack a metric", done.stderr)

    def test_a_sweep_resumes_after_a_signal(self):
        expected = self.out(LONG)
        env = {**os.environ, "XDG_CACHE_HOME": str(self.dir)}
        for number in [signal.SIGINT, signal.SIGKILL]:
            with subprocess.Popen(
                [BERTH, *LONG.split()],
                env=env,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as process:
                while sum(path.read_text().count("\n") for path in self.dir.glob("berth/*")) < 20:
                    self.assertIsNone(process.poll())
                    time.sleep(0.002)
                process.send_signal(number)
            (record,) = self.dir.glob("berth/*")
            finished = (record.read_text().count("\n") - 1) // 2
            done = self.call(LONG, env=env)
            self.assertIn(f"resuming: {finished} of 400 runs", done.stderr)
            self.assertEqual(done.stdout, expected)
            self.assertFalse(record.exists())

    def test_a_terminal_sees_the_time_left_and_a_second_writer_is_refused(self):
        line = "simulate --nodes 200 --runs 100000 --threads 1 --record r"
        ours, theirs = pty.openpty()
        with subprocess.Popen([BERTH, *line.split()], cwd=self.dir, stderr=theirs) as process:
            os.close(theirs)
            try:
                shown = ""
                while " left" not in shown:
                    shown += os.read(ours, 1000).decode()
                self.refuses(1, "another berth is writing", line)
            finally:
                process.kill()
                os.close(ours)
        self.assertRegex(shown, r"of [\d,]+ steps, about \d+ (s|min) left")

    def test_a_build_without_mpi_says_what_to_install(self):
        done = subprocess.run(
            [shutil.copy(BERTH, self.dir), "simulate"],
            env={**os.environ, "OMPI_COMM_WORLD_SIZE": "4"},
            capture_output=True,
            text=True,
        )
        if "MPI sees 1" in done.stderr:
            self.skipTest("a module is installed on this machine")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("install libopenmpi-dev", done.stderr)


class Growth(Study):
    """A record that has grown gives the bytes of a plain run, and no run is made twice."""

    def lines(self):
        texts = [path.read_text() for path in self.dir.glob("r/*.runs")]
        return sum(text.count(" run point=") for text in texts)

    def test_more_runs_and_other_policies(self):
        for base, points in [
            ("simulate --vary nodes=4,7 --vary fail=default,node1@1s", 4),
            ("simulate l.csv --tasks t.csv --compute exponential:1s", 1),
        ]:
            shutil.rmtree(self.dir / "r", ignore_errors=True)
            for more, made in [
                ("--policy rank --runs 2", 2),
                ("--policy rank --runs 3", 3),
                ("--policy delay,rank --runs 3", 6),
                ("--policy opass,Rank --runs 1", 7),
                ("--policy rank,delay", 21),
                ("--policy delay --runs 4", 21),
            ]:
                done = self.call(f"{base} {more} --json --record r")
                self.assertEqual(done.stdout, self.out(f"{base} {more} --json"), done.stderr)
                self.assertEqual(self.lines(), made * points)
            self.assertEqual(len(list(self.dir.glob("r/*"))), 5)
            self.refuses(1, "or a policy of them", f"{base} --policy rank,fifo --merge r")
            self.refuses(1, "its node-wait is 3", f"{base} --node-wait 1s --record r")

    def test_a_new_policy_brings_its_settings(self):
        self.out("simulate --vary nodes=3,4 --policy rank --record r")
        line = "simulate --vary nodes=3,4 --policy rank,delay --node-wait 1s"
        self.assertEqual(self.out(f"{line} --record r"), self.out(line))
        self.assertEqual(self.lines(), 40)

    def test_points_with_their_own_numbers_of_runs(self):
        line = "simulate --nodes 40 --vary blocks=40,20001"
        self.out(f"{line} --policy rank --record r")
        self.assertIn("7 of 8 runs", self.call(f"{line} --policy rank --runs 4 --record r").stderr)

    def test_shards_of_a_grown_study_skip_what_other_shards_did(self):
        for runs in [3, 4]:
            for shard in [1, 2]:
                self.out(f"{SWEEP} --runs {runs} --record r --shard {shard}/2")
            self.assertEqual(self.lines(), 4 * runs * 2)
        self.assertEqual(self.out(f"{SWEEP} --runs 4 --merge r"), self.out(f"{SWEEP} --runs 4"))


class FirstRelease(Case):
    """Release 0.1 wrote these records, and each result.csv from its record."""

    def setUp(self):
        super().setUp()
        shutil.copytree(Path(__file__).parent / "data/records-0.1", self.dir, dirs_exist_ok=True)
        self.commands = dict(line.split(" ", 1) for line in self.read("commands.txt").splitlines())

    def files(self, name):
        return {path.name: path.read_bytes() for path in self.dir.glob(f"{name}/*")}

    def test_the_stored_numbers_are_shown_and_the_changes_named(self):
        for name, flags in self.commands.items():
            before = self.files(name)
            for how in ["--merge", "--record"]:
                done = self.call(f"simulate {flags} {how} {name} --csv")
                self.assertEqual(done.stdout, self.read(f"{name}/result.csv"), done.stderr)
                self.assertIn("stored numbers of berth 0.1.0. The model has changed", done.stderr)
            self.assertEqual(self.files(name), before)
            line = f"simulate {flags} --merge {name}"
            self.assertIn("are no longer told", self.out(f"{line} --plot p.svg"))
            self.assertIn("berth 0.1.0", self.read("p.svg"))
            earlier = self.json(line)["earlier"]
            self.assertEqual((earlier["version"], earlier["mixed"]), ("0.1.0", False))

    def test_new_runs_are_mixed_in_only_aloud(self):
        line = f"simulate {self.commands['disks']} --runs 3 --policy fifo,balanced"
        self.refuses(1, "lacks 6 of the 6 runs", f"{line} --merge disks")
        before = self.read("disks/all.runs")
        done = self.call(f"{line} --record disks")
        self.assertIn("will be mixed with those of berth 0.1.0", done.stderr)
        self.assertIn("0 of 6 runs of fifo, 2 of 6 runs of balanced", " ".join(done.stdout.split()))
        self.assertIn("No policy is named the fastest", " ".join(done.stdout.split()))
        self.assertEqual(self.read("disks/all.runs"), before)
        done = self.call(f"{line} --merge disks --csv")
        self.assertIn("Old and new runs are mixed", done.stderr)
        self.assertEqual([row["earlier_runs"] for row in rows(done.stdout)], ["0", "1", "0", "1"])
        self.assertTrue(self.json(f"{line} --merge disks")["earlier"]["mixed"])

    def test_a_shard_that_was_left_is_finished(self):
        (self.dir / "shards/shard-2-of-2.runs").unlink()
        line = f"simulate {self.commands['shards']}"
        self.refuses(1, "finish --shard 2/2", f"{line} --merge shards")
        self.out(f"{line} --record shards --shard 2/2")
        self.assertIn("Old and new runs are mixed", self.out(f"{line} --merge shards"))

    def test_another_study_is_still_refused(self):
        self.refuses(1, "later-points", "simulate --runs 2 --vary nodes=3,6 --merge shards")
        self.refuses(
            1, "its seed is 1", f"simulate {self.commands['plain']} --seed 2 --merge plain"
        )


@unittest.skipUnless(can_launch(), "needs berth-mpi.so, mpirun and a private network")
class Ranks(Study):
    def launch(self, words):
        return subprocess.run(
            [*ISOLATED, *MPIRUN, *(BERTH if word == "berth" else word for word in words.split())],
            cwd=self.dir,
            env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"},  # Open MPI keeps memory
            capture_output=True,
            text=True,
            timeout=120,
        )

    def test_ranks_give_the_same_bytes(self):
        for ranks, line in [(3, f"{SWEEP} --json --threads 2"), (4, f"{SINGLE} --plot -")]:
            done = self.launch(f"-n {ranks} berth {line}")
            self.assertEqual((done.returncode, done.stdout), (0, self.out(line)), done.stderr)

    def test_they_share_what_a_record_lacks(self):
        self.out(f"{SWEEP} --record r --shard 1/2")
        done = self.launch(f"-n 2 berth {SWEEP} --record r --timings")
        self.assertEqual(done.stdout, self.out(SWEEP))
        self.assertEqual(done.stderr.count("simulate "), 2)
        self.assertEqual(self.read("r/all.runs").count("\n"), 1 + 6 * 3)

    def test_a_failure_ends_them_all(self):
        for words, cause in [
            ("-n 3 berth simulate absent.csv", "absent.csv"),
            (f"-n 1 berth {SWEEP} : -n 1 berth {SWEEP} --seed 2", "rank 1 has other settings"),
        ]:
            done = self.launch(words)
            self.assertEqual((done.returncode, done.stderr.count(cause)), (1, 1), done.stderr)


if __name__ == "__main__":
    main()
