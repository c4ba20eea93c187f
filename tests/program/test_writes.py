"""Writes through the replication pipeline. Blocks are 100 MB, and a disk moves one in a second."""

import random

from support import POLICIES, Case, layout, main, mean

HARDWARE = "--hardware ideal --disk 100MB/s --runs 1"


class Writes(Case):
    def job(self, holders: str, flags: str) -> str:
        """One worker, on node a. Nodes b, c, ... only store."""
        self.write("layout.csv", layout(holders) + "".join(f",,{node}\n" for node in "bc"))
        self.write("hosts", "a slots=1\n")
        return f"simulate layout.csv --workers hosts --policy rank {HARDWARE} {flags}"

    def check(self, holders: str, flags: str, **expected: float) -> None:
        names = {
            "closed": "makespan_seconds",
            "durable": "durable_seconds",
            "bound": "lower_bound_seconds",
            "written": "written_bytes",
            "lost": "lost_output_bytes",
            "idle": "idle_share",
            "redone": "redone_tasks",
        }
        result = self.results(self.job(holders, flags))["rank"]
        for name, value in expected.items():
            with self.subTest(flags=flags, metric=name):
                self.assertClose(mean(result, names[name]), value)

    def test_a_task_reads_computes_and_writes(self) -> None:
        flags = "--compute 2s --write 50% --latency 0.25s"
        self.check("a a", flags, closed=8, durable=8, bound=8, written=100e6, idle=0)

    def test_a_pipeline_moves_at_its_slowest_link_unless_it_has_one_node(self) -> None:
        self.check("a", "--write 100MB --nic 20MB/s", closed=6, bound=6)
        self.check("a", "--write 100MB --nic 20MB/s --write-replicas 1", closed=2, bound=2)
        self.check("a", "--write 100MB --slow-disks c --slow-to 10%", closed=11)

    def test_a_job_may_only_write(self) -> None:
        self.check("b b", "--write-only --compute 1s", closed=4, bound=4, written=200e6, idle=0)

    def test_a_job_without_reads_shows_no_figures_of_reads(self) -> None:
        command = self.job("a a", "--write-only")
        self.assertRegex(self.out(command), r"policy +time +x bound +idle\n")
        self.write("tasks.csv", "task,block,job\ns,b0,one\nt,b1,two\n")
        for flags in ["--vary disk=1MB/s,2MB/s", "--tasks tasks.csv"]:
            page = self.out(command.replace("--disk 100MB/s", ""), *flags.split())
            self.assertNotIn("100%", page.split("Assumptions")[0])
        self.assertNotIn("Caches", self.out(command, "--arrivals", "poisson"))
        self.assertRegex(self.out(self.job("b", "--fail b@0")), r"rank .* - +- +- +0 B")

    def test_every_replica_takes_its_disk(self) -> None:
        """Three writers on three nodes: each disk stores all three outputs."""
        command = f"simulate --nodes 3 --blocks 3 --write-only --write 100MB {HARDWARE}"
        result = self.results(command, "--policy", "rank")["rank"]
        self.assertClose(mean(result, "makespan_seconds"), 3)
        self.assertClose(mean(result, "lower_bound_seconds"), 3)
        prose = self.prose(command, "--policy", "rank", "--disk-shared", "0.5")
        self.assertIn("stores 300 MB and is slowed by sharing for 6", prose)

    def test_an_early_close_hides_the_buffer(self) -> None:
        flags = "--write-only --write-buffer 40MB"
        self.check("a", flags, closed=0.6, durable=1, bound=0.6, written=100e6)
        self.check("a a a", flags, closed=2.6, durable=3, bound=2.6)
        self.check("a a a", "--write-only --write-buffer 1GB", closed=0, durable=3, bound=0)

    def test_a_buffer_fills_no_faster_than_the_writer_sends(self) -> None:
        flags = "--write-only --write-buffer 1GB --write-rate 400MB/s --nic 200MB/s"
        self.check("a a", f"{flags} --write-replicas 1", closed=0.5, durable=2, bound=0.5)
        self.check("a a", f"{flags} --write-replicas 3", closed=1, durable=2)
        self.check("a a", "--write-only --write-rate 50MB/s", closed=4, durable=4, bound=4)

    def test_a_writer_that_fails_while_it_sends_has_lost_nothing(self) -> None:
        """At 0.5 s its disk is still writing; at 1.5 s it would have had the time for all."""
        for at in (0.5, 1.5):
            command = f"simulate --nodes 2 --blocks 2 --write-only --write 100MB {HARDWARE}"
            flags = f"--write-replicas 1 --write-buffer 1GB --write-rate 50MB/s --fail 1@{at}s"
            result = self.results(command, "--policy", "fifo", *flags.split())["fifo"]
            self.assertEqual(mean(result, "lost_output_bytes"), 0)
            self.assertEqual(mean(result, "written_bytes"), 200e6)
            self.assertClose(mean(result, "makespan_seconds"), 4)

    def test_a_draining_write_shares_its_disk_with_the_next_read(self) -> None:
        """The first write closes at 1.5. Its last 50 MB and half the next read take until 2.5, the
        read until 3, and the second write closes at 3.5."""
        self.check("a a", "--write 100% --write-buffer 50MB", closed=3.5, durable=4, idle=0)

    def test_a_lone_writer_follows_the_recurrence_of_a_queue(self) -> None:
        """The disk takes the writes in turn, and a close comes a buffer before one's end."""
        rng = random.Random(1)
        for _ in range(20):
            size, buffer, compute = rng.randint(1, 300), rng.randint(1, 500), rng.randint(0, 200)
            closed = durable = 0  # in hundredths of a second, in which the disk moves 1 MB
            for _ in range(6):
                durable = max(durable, closed + compute) + size
                closed = max(closed + compute, durable - buffer)
            flags = f"--write {size}MB --write-buffer {buffer}MB --compute {compute * 10}ms"
            self.check(
                "a " * 6, f"--write-only {flags}", closed=closed / 100, durable=durable / 100
            )

    def test_a_write_goes_on_without_a_failed_target(self) -> None:
        """The slow disk lets 20 MB through in 2 s, and the rest takes 0.8 s."""
        flags = "--write-only --slow-disks b --slow-to 10% --fail b@2s"
        self.check("a", flags, closed=2.8, written=100e6, lost=0, redone=0)

    def test_a_failed_writer_starts_again_unless_it_had_closed(self) -> None:
        flags = "--write-only --fail a@0.75s --join a@2s"
        self.check("a", flags, closed=3, written=100e6, lost=0, redone=1, idle=1.25 / 3)
        self.check("a", f"{flags} --write-buffer 50MB", closed=0.5, written=0, lost=25e6, redone=0)

    def test_with_shared_storage_a_write_goes_to_the_store(self) -> None:
        flags = "--write 100MB --storage-rate 50MB/s"
        self.check("a", flags, closed=4, bound=4, written=100e6)

    def test_the_report_says_what_was_written(self) -> None:
        prose = self.prose(self.job("a a", "--write 50% --compute 1s --write-buffer 10MB"))
        self.assertIn("makes 2 reads of 200 MB in all, writes 90.0 MB and computes for 2", prose)
        self.assertIn("policy written last close durable", prose)

    def test_the_bound_holds_and_no_output_goes_missing(self) -> None:
        rng = random.Random(2)
        choices = [
            ["--write 30%", "--write 300MB", "--write-only", "--write 1000%"],
            ["", "--early-close", "--write-buffer 1GB"],
            ["", "--write-replicas 1", "--write-replicas 2", "--write-replicas 7"],
            ["", "", "--write-rate 60MB/s"],
            ["", "--racks 2", "--racks 5"],
            ["", "--hardware marmot", "--hardware ideal", "--storage-servers 2"],
            ["", "--compute exponential:2s --speed uniform:0.5:2"],
            ["", "", "--fail 2@1s", "--fail 3@2s --join 2@3s", "--slow-disks 2@1s"],
        ]
        for seed in range(60):
            flags = " ".join(rng.choice(choice) for choice in choices)
            command = f"simulate --nodes 7 --blocks 60 --runs 1 --seed {seed} {flags}"
            results = self.results(command, "--policy", ",".join(POLICIES)).values()
            for result in results:
                closed, durable = mean(result, "makespan_seconds"), mean(result, "durable_seconds")
                self.assertLessEqual(mean(result, "lower_bound_seconds"), closed, command)
                self.assertLessEqual(closed, durable, command)
                if "early" not in flags and "buffer" not in flags:
                    self.assertEqual((durable, mean(result, "lost_output_bytes")), (closed, 0))
            if "--fail" not in flags:
                self.assertEqual(len({mean(r, "written_bytes") for r in results}), 1, command)

    def test_a_plan_leaves_writes_out_and_says_so(self) -> None:
        self.write("layout.csv", layout("a ab b"))
        done = self.call("plan layout.csv --policy fifo --write 1GB")
        self.assertIn("the writes are left out", done.stderr)
        self.assertEqual(done.stdout, self.out("plan layout.csv --policy fifo"))
        self.refuses(2, "use simulate", "plan layout.csv --write-only")

    def test_bad_settings_are_refused(self) -> None:
        for size in ("0.5", "-5%", "%", "lots", "1e9%", "2000PB"):
            self.refuses(2, "a percentage of the input", "simulate", f"--write={size}")
        self.refuses(2, "does nothing without --write", "simulate --early-close")
        self.refuses(2, "leaves no job", "simulate --write-only --write 0")
        self.refuses(2, "16", "simulate --write 1MB --write-replicas 17")


if __name__ == "__main__":
    main()
