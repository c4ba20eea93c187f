"""Hot data: a history in inspect, simulate and place."""

import shlex

from support import Case, main, mean, rows

IDEAL = "--hardware ideal --disk 100MB/s"


def opens(path, count, seconds=0, context="", start=0):
    """So many, evenly over the time."""
    lines = []
    for i in range(count):
        at = start + seconds * i / max(count - 1, 1)
        stamp = f"2024-05-01 {int(at // 3600):02}:{int(at // 60) % 60:02}:{at % 60:06.3f}"
        fields = f"ugi=u (auth:SIMPLE)\tip=/10.0.0.1\tcmd=open\tsrc={path}\tdst=null\tperm=null"
        job = f"\tcallerContext={context}" if context else ""
        head = stamp.replace(".", ",") + " INFO FSNamesystem.audit: allowed=true"
        lines.append(f"{head}\t{fields}\tproto=rpc{job}\n")
    return "".join(lines)


class Hot(Case):
    """On twenty nodes, /big has 200 blocks of 100 MB, and /hot one, on n0 and n1."""

    def setUp(self):
        super().setUp()
        self.lay_out("/hot")

    def lay_out(self, hot):
        lines = [f"b{i},100000000,n{(i + r) % 20},/big,d0" for i in range(200) for r in range(2)]
        lines += [f'h,100000000,n{r},"{hot}",d0' for r in range(2)]
        self.write("l.csv", "block,bytes,node,file,disk\n" + "\n".join(lines) + "\n")

    def hot(self, log, *flags):
        self.write("a.log", log)
        return self.json(f"inspect l.csv --history a.log {IDEAL}", *flags)["hot"]

    def test_opens_count_as_reads_unless_each_is_for_a_block(self):
        found = self.hot(opens("/big", 200) + opens("/hot", 500))
        self.assertEqual(
            [(f["file"], f["reads"], f["readers"], f["hot"]) for f in found["files"]],
            [("/hot", 500, 500, True), ("/big", 1, 1, False)],
        )
        # A node has 20 replicas of /big, and serves half of their reads.
        for servers in found["nodes"], found["disks"]:
            self.assertEqual(
                [(s["node"], s["served_bytes"]) for s in servers[:3]],
                [("n0", 26e9), ("n1", 26e9), ("n2", 1e9)],
            )
            self.assertClose(servers[0]["times_mean"], 26 / 3.5)
        self.assertIn("1 file has over twice", self.prose("inspect l.csv --history a.log"))

    def test_many_reads_are_not_hot_when_they_come_slowly(self):
        self.assertFalse(self.hot(opens("/hot", 1000, 10000))["files"][0]["hot"])
        self.assertEqual(self.json("place l.csv --history a.log")["setrep"]["files"], [])

    def test_jobs_that_overlap_add_up(self):
        log = "".join(opens("/hot", 1, context=f"j{i}", start=i / 10) for i in range(100))
        self.assertIn(self.hot(log)["files"][0]["readers"], (10, 11))

    def test_since_keeps_part_of_a_long_job(self):
        found = self.hot(opens("/hot", 1000, 1000), "--since", "250s")
        self.assertEqual(found["files"][0]["reads"], 250)

    def test_simulate_runs_the_reads_at_their_times(self):
        words = f"simulate l.csv --history a.log {IDEAL} --policy berth --runs 1"
        for seconds, makespan in (0, 50), (990, 991):
            self.write("a.log", opens("/hot", 100, seconds))
            self.assertRegex(self.out(words), "^100 reads of 10.0 GB")
            self.assertClose(mean(self.results(words)["berth"], "makespan_seconds"), makespan, 0.03)

    def test_more_replicas_within_the_budget(self):
        self.write("a.log", opens("/hot", 10000, 100))
        words = f"place l.csv --history a.log {IDEAL}"
        for flags, replicas in ("", 12), ("--replica-budget 250MB", 4):
            found = self.json(f"{words} {flags}")["setrep"]
            self.assertEqual(found["files"][0]["command"], f"hdfs dfs -setrep {replicas} /hot")
            self.assertEqual(found["added_bytes"], (replicas - 2) * 1e8)
            # 10,000 s of reading, on so many disks.
            self.assertClose(found["seconds_before"], 10000 / 2 / 2 - 50, 0.05)
            self.assertClose(found["seconds_after"], 10000 / replicas / 2 - 50, 0.2)
        self.assertRegex(
            self.prose(words), "^/hot is hot. With 12 replicas.* hdfs dfs -setrep 12 /hot"
        )
        self.assertIn("--replica-budget of 0 B", self.prose(words, "--replica-budget", "0"))
        self.assertEqual(self.json(f"{words} --max-fill 1MB")["setrep"]["added_bytes"], 0)
        self.assertIn("--setrep", self.call(words, "--csv").stderr)
        self.assertEqual(self.out(words, "--path", "/big", "--setrep", "-"), "")

    def test_none_are_proposed_that_do_not_help(self):
        self.write("a.log", opens("/hot", 100))
        found = self.json(f"place l.csv --history a.log {IDEAL} --compute 1h")["setrep"]
        self.assertEqual((found["files"], found["added_bytes"]), ([], 0))

    def test_a_name_stays_one_word_and_is_no_pattern(self):
        name = "/it's $(x) *\n{a}"
        self.lay_out(name)
        self.write("h.csv", "job,file\n" + "".join(f'j{i},"{name}"\n' for i in range(50)))
        words = f"place l.csv --history h.csv {IDEAL}"
        self.assertEqual(
            shlex.split(self.out(words, "--setrep", "-"))[4:], ["/it's $(x) \\*\n\\{a\\}"]
        )
        self.assertNotIn("hdfs dfs", self.out(words))

    def test_a_sweep_over_histories(self):
        self.write("a.log", opens("/hot", 2))
        self.write("b.log", opens("/hot", 20))
        found = rows(
            self.out(f"simulate l.csv {IDEAL} --policy berth --vary history=a.log,b.log --csv")
        )
        self.assertEqual([round(float(row["makespan_seconds"])) for row in found], [1, 10])

    def test_refusals(self):
        self.write("a.log", opens("/hot", 2))
        self.write("t.csv", "task,block\nt,h\n")
        self.refuses(2, "needs a layout", "simulate --history a.log")
        self.refuses(2, "both give the jobs", "simulate l.csv --history a.log --tasks t.csv")
        self.refuses(2, "audit log", "inspect l.csv --since 1d")
        self.refuses(2, "add --history", "place l.csv --setrep x")


if __name__ == "__main__":
    main()
