"""What the program does differently for large jobs."""

import json
import os
import pty
import random
import re
import signal
import subprocess
import time

from support import BERTH, POLICIES, ROOT, Case, main, mean, rows

RACKS = "simulate --runs 1 --nodes 240 --racks 12 --disks 12 --workers-per-node 8 --uplink 20Gb/s"


class Lag(Case):
    def test_a_plan_takes_the_exact_time_to_a_thousandth(self):
        for job in ["--policy rank", "--policy opass --write 50% --size-spread 50%"]:
            command = f"{RACKS} --blocks 20001 {job}"
            (lagged,) = self.results(command).values()
            (exact,) = self.results(command, "--exact").values()
            self.assertEqual(mean(lagged, "rate_lag"), 0.005)
            self.assertNotIn("rate_lag", exact)
            for metric, error in (("makespan_seconds", 1e-3), ("mean_read_seconds", 1e-2)):
                self.assertClose(mean(lagged, metric), mean(exact, metric), error)
            self.assertGreater(
                mean(lagged, "makespan_seconds"), mean(lagged, "lower_bound_seconds")
            )

    def test_the_report_names_the_policies_that_lagged(self):
        text = self.prose(f"{RACKS} --blocks 20001 --policy rank,opass")
        self.assertIn("behind events under rank, which", text)

    def test_a_small_job_is_exact(self):
        self.assertNotIn("lagged", self.prose(f"{RACKS} --blocks 20000 --policy rank"))

    def test_replay_lags_as_simulate_does(self):
        self.out("generate --nodes 240 --racks 12 --blocks 20001 -o l.csv")
        hardware = "--disks 12 --workers-per-node 8 --uplink 20Gb/s"
        self.out(f"plan l.csv {hardware} --policy rank -o p.csv")
        lagged = self.results(f"replay p.csv {hardware}")["plan"]
        exact = self.results(f"replay p.csv {hardware} --exact")["plan"]
        self.assertIn("rate_lag", lagged)
        self.assertClose(mean(lagged, "makespan_seconds"), mean(exact, "makespan_seconds"), 1e-3)


def report(files, top="/data"):
    """Files of three blocks on 30 nodes, of which 6 are new. A few blocks are missing."""
    rng, lines, weights = random.Random(1), [], [1] * 6 + [10] * 24
    for file in range(files):
        sizes = [1 << 27, 1 << 27, rng.randrange(1, 1 << 27)]
        path = f"{top}/d{file % 7}/f{file}"
        lines.append(f"{path} {sum(sizes)} bytes, replicated: replication=3, 3 block(s):  OK")
        for index, size in enumerate(sizes):
            nodes = dict.fromkeys(rng.choices(range(30), weights, k=12))
            places = ", ".join(f"/r{n % 3}/10.0.0.{n}:9866" for n in list(nodes)[:3])
            state = "MISSING!" if rng.random() < 0.001 else f"Live_repl=3  [{places}]"
            lines.append(f"{index}. BP-1:blk_{3 * file + index}_1 len={size} {state}")
        lines.append("")
    return "\n".join(lines)


class Sample(Case):
    def setUp(self):
        super().setUp()
        self.write("f.txt", report(6000))

    def test_totals_and_the_diagnosis_are_those_of_the_whole(self):
        whole = self.json("inspect f.txt --write-layout l.csv")
        self.assertNotIn("sampled_blocks", whole)
        self.assertTrue(whole["missing"])
        for layout in "f.txt", "l.csv":
            part = self.json(f"inspect {layout} --sample 3000")
            self.assertTrue(2200 < part.pop("sampled_blocks") <= 3000 + len(whole["missing"]))
            for key in whole.keys() - {"locality", "settings", "theory"}:
                self.assertEqual(part[key], whole[key], key)
            self.assertEqual(part["theory"]["verdict"], whole["theory"]["verdict"])
            for key in "local_share", "lower_bound_seconds", "confined_bytes":
                self.assertClose(part["locality"][key], whole["locality"][key], 0.02)

    def test_a_simulation_is_scaled_to_the_whole(self):
        command = "simulate f.txt --runs 1 --policy balanced,delay --disks 1 --workers-per-node 1"
        whole, part = self.results(command), self.results(command, "--sample", 6000)
        for policy in whole:
            for metric in "makespan_seconds", "lower_bound_seconds", "max_served_bytes":
                self.assertClose(mean(part[policy], metric), mean(whole[policy], metric), 0.03)
        self.assertIn("estimated from a sample", self.prose(command, "--sample", 6000))

    def test_what_is_listed_again_counts_once(self):
        self.write("twice.txt", report(6000) + "\n" + report(6000, "/data/.snapshot/s"))
        self.assertEqual(self.json("inspect twice.txt --sample 3000")["blocks"], 18000)

    def test_flags_that_need_the_whole_are_refused(self):
        self.refuses(2, "--pack needs the whole layout", "simulate f.txt --sample 3000 --pack 1GB")
        self.refuses(2, "--write-layout needs", "inspect f.txt --sample 3000 --write-layout l.csv")
        self.refuses(2, "--ec needs", "simulate f.txt --sample 3000 --vary ec=default,RS-6-3")
        self.write("s.yaml", "alternatives:\n  Faster: {disk: 1GB/s}\n")
        self.refuses(2, "alternatives needs", "simulate f.txt --sample 3000 --scenario s.yaml")
        self.refuses(2, "contradict", "simulate f.txt --sample 3000 --exact")
        self.refuses(2, "--sample needs a layout", "simulate --sample 3000")


class Paths(Case):
    def test_a_report_is_narrowed_as_its_table_is(self):
        """The first is narrowed while it is read, and the second afterwards."""
        reports = [self.dir / self.write("f.txt", report(300)), ROOT / "data/fsck.txt"]
        for path in reports:
            self.out("inspect --write-layout l.csv", path)
            files = sorted({row["file"] for row in rows(self.read("l.csv"))} - {""})
            for pattern in (files[-1], files[0].rpartition("/")[0] + "/", "*" + files[0][-1]):
                copies = [
                    self.out("inspect --write-layout -", source, "--path", pattern)
                    for source in (path, "l.csv")
                ]
                self.assertEqual(copies[0], copies[1], (path, pattern))


class SmallJobs(Case):
    """Past 1,024 workers a policy sees only a small job's vicinity."""

    def run_jobs(self, gap, *flags):
        jobs = (f"job{n}\t{n * gap}\t{gap}\t{(1 + n % 7) << 27}\t0\t0\n" for n in range(300))
        self.write("jobs.tsv", "".join(jobs))
        command = "simulate jobs.tsv --nodes 300 --racks 10 --workers-per-node 4 --runs 1"
        return self.results(command, "--policy", ",".join(POLICIES), *flags)

    def test_a_job_alone_takes_one_read(self):
        results = self.run_jobs(10)
        for policy in "opass", "balanced", "delay", "steal", "impala":
            self.assertEqual(mean(results[policy], "local_share"), 1, policy)
        self.assertClose(mean(results["balanced"], "mean_job_seconds"), 0.01 + 2**27 / 200e6)
        for policy in "rank", "random", "fifo":
            self.assertLess(mean(results[policy], "local_share"), 0.03, policy)

    def test_every_task_ends_though_nodes_fail(self):
        for policy, result in self.run_jobs(0, "--fail", "2@0.3s", "--join", "2@1s").items():
            self.assertEqual(mean(result, "lost_tasks"), 0, policy)


class LongRuns(Case):
    def start(self, command, **streams):
        process = subprocess.Popen(
            [BERTH, *command.split()],
            cwd=self.dir,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **streams,
        )
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def test_the_line_moves_while_a_pipe_is_silent(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        process = self.start("inspect -", stdin=subprocess.PIPE, stderr=theirs)
        os.close(theirs)
        process.stdin.write(report(3000).encode())
        process.stdin.flush()
        shown = ""
        while len(set(re.findall(r"[1-9][\d,]* lines read; (\d+) s so far", shown))) < 2:
            shown += os.read(ours, 1000).decode()
        process.kill()
        process.wait()
        self.assertNotIn("\n", shown)

    def test_an_interrupted_sweep_says_what_it_keeps(self):
        command = "simulate --vary nodes=200,300 --runs 5000 --record r"
        process = self.start(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        out, errors = self.interrupt_after_some_runs(process)
        self.assertEqual(out, b"")
        self.assertRegex(errors.decode(), r"with [1-9]\d* of 10000 runs done; give the same")

    def interrupt_after_some_runs(self, process):
        while sum(path.read_text().count("\n") for path in self.dir.glob("r/*.runs")) < 30:
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        said = process.communicate()
        self.assertEqual(process.returncode, -signal.SIGINT)
        return said

    def test_an_interrupt_prints_the_runs_that_have_finished(self):
        command = "simulate --nodes 200 --policy rank,delay --threads 1 --json"
        process = self.start(
            f"{command} --runs 100000 --record r -o never.json",
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        out, errors = self.interrupt_after_some_runs(process)
        self.assertFalse((self.dir / "never.json").exists())
        part = json.loads(out)["results"]
        self.assertIn(f"2 of 2 policies, in {part[0]['runs']} of 100000 runs", errors.decode())
        whole = json.loads(self.out(command, "--runs", part[0]["runs"]))["results"]
        for ours, theirs in zip(part, whole, strict=True):
            self.assertEqual(ours | {"settings": None}, theirs | {"settings": None})


if __name__ == "__main__":
    main()
