"""berth place: the rules on moves, the verdicts, and the two kinds of history."""

import gzip
import random
from collections import Counter, defaultdict

from support import CORPUS, Case, layout, main, needs_corpus, rows

PAPER = [[1, 2, 3, 6, 7, 8], [2, 3, 4, 7, 9], [1, 2, 5, 6, 7, 10]]


def history(jobs, prefix="b"):
    lines = (f"j{job},{prefix}{block}\n" for job, blocks in enumerate(jobs) for block in blocks)
    return "job,block\n" + "".join(lines)


def holders(text):
    nodes = defaultdict(list)
    for row in rows(text):
        if row["block"]:
            nodes[row["block"]].append(row["node"])
    return nodes


class Moves(Case):
    def test_the_papers_example(self):
        self.write("l.csv", layout("a a a a a a b c d e"))
        self.write("h.csv", history([[block - 1 for block in job] for job in PAPER]))
        result = self.json("place l.csv --history h.csv --method draw")
        self.assertEqual([job["before"]["nodes"] for job in result["jobs"]], [3, 3, 3])
        self.assertEqual([job["after"]["nodes"] for job in result["jobs"]], [5, 5, 5])
        self.assertIsNone(result["held_out"])

    def test_a_repair_has_the_times_of_simulate(self):
        self.out("generate --nodes 10 --blocks 50 --racks 2 --placement grown -o l.csv")
        flags = "--hardware ideal --policy opass"
        result = self.json(f"place l.csv {flags} --write-layout after.csv")
        # Two empty nodes have to take five blocks each.
        self.assertEqual(result["moved_replicas"], 10)
        self.assertEqual(result["results"][0]["before"]["local_share"], 0.8)
        simulated = self.results(f"simulate after.csv {flags} --runs 1")["opass"]
        self.assertEqual(simulated["local_share"]["mean"], 1)
        after = result["results"][0]["after"]["seconds"]
        self.assertClose(after, simulated["makespan_seconds"]["mean"])
        self.assertIn("Moving nothing is right", self.prose(f"place after.csv {flags}"))

    def random_cluster(self, rng):
        """Nodes 0 to 5 hold the data, 6 to 10 are empty, and 11 is leaving."""
        lines = ["block,bytes,node,file,rack,state,ec,part,capacity"]
        for block in range(60):
            size, coded = rng.randint(50, 100) * 3072, block % 10 == 0
            nodes = rng.sample(range(6), 5 if coded else rng.randint(1, 3))
            for part, node in enumerate(nodes):
                state = "corrupt" if block % 10 == 1 and part == 1 else "live"
                code = f"RS-3-2-1k,{part}" if coded else ","
                lines.append(f"b{block},{size},n{node},/f{block // 5},r{node % 3},{state},{code},")
        for node in range(12):
            state = "decommissioning" if node == 11 else "live"
            lines.append(f",,n{node},,r{node % 3},{state},,,{900_000 * (1 + node % 4)}")
        self.write("l.csv", "\n".join(lines) + "\n")
        groups = [rng.sample(range(60), 20) for _ in range(4)]
        self.write("h.csv", history(groups * 2))

    def check_rules(self, moves, share):
        table = [row for row in rows(self.read("l.csv")) if row["block"]]
        stay = {row["block"] for row in table if row["ec"] or row["state"] != "live"}
        nodes, stored = holders(self.read("l.csv")), Counter()
        for row in table:
            stored[row["node"]] += int(row["bytes"]) // (3 if row["ec"] else 1)
        for move in moves:
            block, to = move["block"], move["to"]
            self.assertNotIn(block, stay)
            stay.add(block)
            self.assertNotIn(to, [*nodes[block], "n11"])
            racks = {int(node[1:]) % 3 for node in nodes[block]}
            nodes[block][nodes[block].index(move["from"])] = to
            after = {int(node[1:]) % 3 for node in nodes[block]}
            self.assertGreaterEqual(len(after), min(2, len(racks)))
            stored[to] += int(move["bytes"])
            self.assertLessEqual(stored[to], share * 900_000 * (1 + int(to[1:]) % 4))
        self.assertEqual(holders(self.read("after.csv")), nodes)

    def test_every_method_keeps_every_rule(self):
        rng, given = random.Random(1), 0
        for method in ["", "--history h.csv", "--history h.csv --method draw"] * 3:
            self.random_cluster(rng)
            for share, flags in (1, ""), (0.5, "--max-fill 50%"), (1, "--budget 1MB"):
                done = self.call(f"place l.csv {method} {flags} --csv --write-layout after.csv")
                moves = rows(done.stdout)
                self.assertEqual(not moves, "would take" in done.stderr)
                given += bool(moves)
                self.check_rules(moves, share)
            self.assertLessEqual(sum(int(move["bytes"]) for move in moves), 1e6)
            self.assertEqual(self.json(f"place l.csv {method}")["erasure_coded_groups"], 6)
        self.assertGreater(given, 15)

    def test_no_moves_are_given_that_slow_any_policy(self):
        verdicts = Counter()
        for seed in range(40):
            self.out(f"generate --nodes 12 --replicas 2 --blocks 48 --seed {seed} -o l.csv")
            found = self.json("place l.csv --write-layout after.csv")
            times = {
                r["policy"]: r["after"]["seconds"] / r["before"]["seconds"]
                for r in found["results"]
            }
            self.assertIn("spark", times)
            verdicts[found["verdict"]] += 1
            self.assertEqual(found["verdict"] == "harmful", max(times.values()) > 1.005)
            if found["verdict"] == "harmful":
                self.assertEqual(found["moves"], [])
                self.assertEqual(holders(self.read("after.csv")), holders(self.read("l.csv")))
        self.assertGreater(verdicts["harmful"], 0)

    def test_reversible_moves_keep_the_number_of_racks(self):
        self.out("generate --nodes 16 --racks 4 --blocks 160 --new-nodes 25% -o l.csv")
        self.write("h.csv", history([range(0, 60), range(40, 120), range(100, 160)], "blk_"))
        rack = {row["node"]: row["rack"] for row in rows(self.read("l.csv"))}

        def spread(name):
            return [
                len({rack[node] for node in nodes}) for nodes in holders(self.read(name)).values()
            ]

        for method in "", "--history h.csv", "--history h.csv --method draw":
            for flag in "", "--reversible":
                words = f"place l.csv --hardware marmot --policy opass {method} {flag}"
                found = self.json(words, "--write-layout", "after.csv")
                gained = sum(spread("after.csv")) - sum(spread("l.csv"))
                self.assertGreater(len(found["moves"]), 20)
                self.assertEqual((found["one_way_moves"], gained == 0), (gained, bool(flag)))

    def test_amounts(self):
        self.write("l.csv", layout("a " * 10 + "-"))
        for flags, count in [
            ("", 5),
            ("--budget 30%", 3),
            ("--budget 0.2", 2),
            ("--budget 199MB", 1),
            ("--budget 0", 0),
            ("--max-fill 250MB", 2),
        ]:
            result = self.json(f"place l.csv --hardware ideal {flags}")
            self.assertEqual(
                (result["moved_replicas"], result["forgone_moves"]), (count, 5 - count)
            )
            self.assertEqual(result["stored"]["after"]["min_bytes"], count * 1e8)
        self.refuses(1, "capacity of a is not known", "place l.csv --max-fill 80%")
        self.refuses(2, "give a size", "place l.csv --budget 150%")
        self.refuses(2, "add --history", "place l.csv --method draw")

    def test_a_report_gives_the_room(self):
        self.write("l.csv", "block,bytes,node\n" + "".join(f"b{i},10,a:1\n" for i in range(10)))
        node = "Name: {}:1\nConfigured Capacity: 1000\nDFS Used: {}\nLast contact: now\n\n"
        self.write(
            "r.txt", "Live datanodes (2):\n\n" + node.format("a", 100) + node.format("b", 975)
        )
        self.assertEqual(self.json("place l.csv --topology r.txt")["moved_replicas"], 2)

    def test_other_files_stay_and_fill_their_nodes(self):
        lines = [f"b{i},100,a,/x" for i in range(8)] + [f"c{i},100,b,/y" for i in range(3)]
        self.write("l.csv", "block,bytes,node,file\n" + "\n".join(lines) + "\n")
        moves = self.json("place l.csv --path /x --max-fill 500 --hardware ideal")["moves"]
        self.assertEqual([move["block"][0] + move["to"] for move in moves], ["bb", "bb"])

    def test_nothing_goes_to_a_host_that_is_no_datanode(self):
        self.write("l.csv", layout("a a a a a a -"))
        self.write("w.csv", "node,slots\na,1\nz,1\nclient,1\n")
        moves = self.json("place l.csv --workers w.csv")["moves"]
        self.assertEqual([move["to"] for move in moves], ["z", "z"])


class Verdicts(Case):
    def place(self, jobs, flags=""):
        self.out("generate --nodes 10 --blocks 400 --replicas 1 --placement skewed -o l.csv")
        self.write("h.csv", history(jobs, "blk_"))
        return self.json(f"place l.csv --history h.csv --hardware marmot {flags}")

    def test_a_coded_group_is_not_called_local(self):
        parts = [f"g,{3 * 2**20},n{part},RS-3-2-1024k,{part}\n" for part in range(5)]
        self.write("l.csv", "block,bytes,node,ec,part\n" + "".join(parts))
        self.assertIn("erasure-coded groups have to stay, any other", self.prose("place l.csv"))
        self.write("l.csv", layout("a b"))
        self.assertIn("every block can already be read locally", self.prose("place l.csv"))

    def test_no_groups_no_moves(self):
        rng = random.Random(1)
        singly, everything = [[i] for i in range(30)], [range(400)] * 3
        for jobs in singly, everything, [rng.sample(range(400), 40) for _ in range(40)]:
            for method in "scatter", "draw":
                result = self.place(jobs, f"--method {method}")
                self.assertEqual((result["verdict"], result["moves"]), ("no_groups", []))
        self.assertIn("shows no groups", self.call("place l.csv --history h.csv --csv").stderr)

    def test_jobs_that_never_come_back_gain_nothing_held_out(self):
        result = self.place([range(i, i + 20) for i in range(0, 400, 20)])
        self.assertGreater(result["gain"], 0.3)
        self.assertEqual((result["verdict"], result["held_out"]["gain"]), ("no_lasting_gain", 0))

    def test_scatter_gains_as_much_as_draw_for_half_the_bytes(self):
        rng = random.Random(2)
        jobs = [rng.sample(range(150), 40) for _ in range(6)] * 3
        draw = self.place(jobs, "--method draw")
        ours = self.place(jobs, f"--budget {draw['moved_bytes'] // 2}")
        self.assertGreaterEqual(ours["gain"], draw["gain"])
        self.assertEqual((ours["verdict"], ours["held_out"]["repeated_jobs"]), ("move", 6))
        self.assertEqual(self.place(jobs, "--threads 1"), self.place(jobs, "--threads 3"))

    def test_a_swim_trace(self):
        self.write("t.tsv", "a\t1\t1\t1000\t0\t0\tp\nb\t2\t1\t250\t0\t0\tp\nc\t3\t1\t90\t0\t0\tq\n")
        result = self.json("place t.tsv --nodes 5 --block-size 100 --write-layout l.csv")
        self.assertEqual([job["blocks"] for job in result["jobs"]], [10, 3, 1])
        self.assertEqual(self.json("inspect l.csv")["bytes"], 1090)

    def test_plots(self):
        self.place([range(20), range(10, 50)])
        self.assertIn("after ordering", self.out("place l.csv --history h.csv --plot -"))
        self.out("place l.csv --history h.csv --plot m.svg --report r.html")
        self.assertIn("Jobs that read both blocks, as listed", self.read("m.svg"))
        self.assertIn("Jobs that read both blocks, as listed", self.read("r.html"))


def call(time, command, source, user="ann", to="null", context="", allowed="true"):
    fields = [f"2024-05-01 {time},123 INFO FSNamesystem.audit: allowed={allowed}"]
    fields += [f"ugi={user} (auth:PROXY) via hive/h@R (auth:KERBEROS)", "ip=/10.0.0.1"]
    fields += [f"cmd={command}", f"src={source}", f"dst={to}", "perm=null", "proto=rpc"]
    return "\t".join(fields + [f"callerContext={context}"] * bool(context)) + "\n"


class Histories(Case):
    FILES = ["/a", "/b", "/d/new/c", "/my é😀", "/back\\tslash", "/t\tab"]

    def setUp(self):
        """File i has 2 ** i blocks, so a job's count of blocks tells its files."""
        super().setUp()
        lines = [f"b{i}_{k},9,n,{f}\n" for i, f in enumerate(self.FILES) for k in range(2**i)]
        self.write("l.csv", "block,bytes,node,file\n" + "".join(lines))

    def jobs(self, lines, *flags):
        self.write("h", "".join(lines))
        result = self.json("place l.csv --history h", *flags)
        return [(job["job"], job["blocks"]) for job in result["jobs"]]

    def test_files_and_blocks_in_a_table(self):
        lines = ["job,block,file\n", "x,,/b\n", "y,b1_0,\n", "x,b1_1,\n", "x,,hdfs://nn/a\n"]
        self.assertEqual(self.jobs([*lines, "z,,/gone\n"]), [("x", 3), ("y", 1)])
        self.assertIn("left out 1 row", self.call("place l.csv --history h").stderr)
        self.refuses(2, "needs the times of an audit log", "place l.csv --history h --since 1d")

    def test_users_and_gaps(self):
        lines = [
            call("10:00:00", "open", "/a"),
            call("10:00:10", "open", "/a", user="bob", context="CLI"),
            call("10:00:50", "open", "/b"),
            call("10:01:00", "open", "/d/new/c", allowed="false"),
            call("10:01:10", "getfileinfo", "/d/new/c"),
            call("10:01:20", "open", "/d/new/c").replace("=rpc", "=webhdfs"),
            call("10:09:00", "open", "/b"),
        ]
        day = " 2024-05-01 10:"
        expected = [(f"ann{day}00:00", 3), (f"bob{day}00:10", 1), (f"ann{day}09:00", 2)]
        self.assertEqual(self.jobs(lines), expected)
        self.assertEqual(self.jobs(line.replace("\t", "   ") for line in lines), expected)
        self.assertEqual(self.jobs(lines, "--gap", "10min"), expected[:2])
        self.assertEqual(self.jobs(lines, "--since", "2024-05-01 10:05"), expected[2:])
        self.assertEqual(self.jobs(lines, "--since", "2min"), expected[2:])
        self.refuses(1, "no opens after --since", "place l.csv --history h --since 2024-06-01")
        self.refuses(2, "give a time", "place l.csv --history h --since 2024-02-30")
        (self.dir / "h.gz").write_bytes(gzip.compress("".join(lines).encode()))
        self.assertEqual(len(self.json("place l.csv --history h.gz")["jobs"]), 3)

    def test_a_read_through_a_mount_counts_by_its_name(self):
        by_id = call("10:00:01", "open", "/.reserved/.inodes/16437")
        lines = [
            call("10:00:00", "getfileinfo", "/.reserved/.inodes/16385/b"),
            call("10:00:01", "getfileinfo", "/.reserved/.inodes/163850/a"),
            by_id,
        ]
        self.assertEqual(self.jobs(lines), [("ann 2024-05-01 10:00:00", 2)])
        self.assertNotIn("left out", self.call("place l.csv --history h").stderr)
        self.jobs([call("10:00:00", "open", "/a"), by_id])
        self.assertIn("left out 1 path", self.call("place l.csv --history h").stderr)

    def test_the_tasks_of_a_job_have_different_contexts(self):
        forms = {
            "job_17_0004": "mr_attempt_17_0004_m_00000{}_0",
            "dag_17_0005_2": "tez_ta:attempt_17_0005_2_00_00000{}_0",
            "SPARK_TASK_app_17_6_JId_3": "SPARK_TASK_app_17_6_JId_3_SId_4_0_TId_{}_0",
            "nightly": "clientIp:10.0.0.{0},clientPort:{0},nightly",
        }
        lines = [
            call(f"1{i}:00:00", "open", file, context=form.format(i))
            for i, file in enumerate(["/a", "/b"])
            for form in forms.values()
        ]
        self.assertEqual(self.jobs(lines), [(name, 3) for name in forms])

    def test_escapes_and_renames(self):
        paths = [r"/my \u00E9\uD83D\uDE00", r"/back\\tslash", r"/back\tslash", r"/t\tab"]
        paths += ["/tmp/x", "/old/sub/c", "/a"]
        lines = [call("10:00:00", "open", path, context=f"j{i}") for i, path in enumerate(paths)]
        lines += [
            call("10:00:01", "rename", "/tmp/x", to="/tmp/y"),
            call("10:00:02", "rename (options=[OVERWRITE])", "/tmp/y", to="/b"),
            call("10:00:03", "rename", "/old/sub", to="/old/new"),
            call("10:00:04", "rename", "/old", to="/d"),
            call("10:00:05", "rename", "/a", to="/b", allowed="false"),
            call("10:00:06", "open", "/tmp/x", context="another file of that name"),
        ]
        self.assertEqual([blocks for _, blocks in self.jobs(lines)], [8, 16, 16, 32, 2, 4, 1])

    def test_what_is_no_history(self):
        for cause, text in [
            ("no opens", call("10:00:00", "mkdirs", "/a")),
            ("no opens that were allowed", call("10:00:00", "open", "/a", allowed="false")),
            ("match no file", call("10:00:00", "open", "/elsewhere")),
            ("has no time", call("10:00:00", "open", "/a")[24:]),
            ("match no file", "job,file\nx,/elsewhere\n"),
            ("no history", "some,other\ntable,here\n"),
        ]:
            self.refuses(1, cause, "place l.csv --history", self.write("h", text))

    @needs_corpus
    def test_real_captures(self):
        self.refuses(1, "no opens", "place l.csv --history", CORPUS / "hdfs/audit-no-opens.log")
        coded = self.json("place", CORPUS / "hdfs/fsck/h33-ec-rs32.txt")
        self.assertEqual(coded["moves"], [])
        self.assertGreater(coded["erasure_coded_groups"], 0)


if __name__ == "__main__":
    main()
