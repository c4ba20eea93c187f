import csv

from support import CORPUS, ROOT, Case, main, mean, needs_corpus, rows

FILES = """block,bytes,node,file
1,10,a,/logs/2024/x
2,20,b,/logs/2025/x
3,40,b,"/raw/a,b [1]"
4,80,,/raw/lost
"""


class Inspect(Case):
    @needs_corpus
    def test_real_captures(self):
        folder = CORPUS / "hdfs/fsck"
        with open(folder / "expected.tsv") as table:
            cases = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
        self.assertGreater(len(cases), 0)
        for case in cases:
            with self.subTest(case["file"]):
                if case["expect"] != "ok":
                    self.refuses(1, "hdfs fsck", "inspect", folder / case["file"])
                    continue
                found = self.json("inspect", folder / case["file"])
                for key in "files blocks replicas nodes racks bytes missing_blocks".split():
                    self.assertEqual(found[key], int(case[key]), key)
                if found["locality"]:
                    self.assertIn("opass", self.out("simulate", folder / case["file"]))

    def test_the_sample_in_both_forms(self):
        new = [ROOT / "data/fsck.txt", "--topology", ROOT / "data/report.txt"]
        for words, disks in [(new, 128), ([ROOT / "tests/program/data/fsck-racks.txt"], 1)]:
            replicas = [x for x in rows(self.out("inspect --write-layout -", *words)) if x["block"]]
            counts = [len({x.get(key) for x in replicas}) for key in "block node rack disk".split()]
            self.assertEqual((len(replicas), counts), (3 * 611, [611, 32, 4, disks]))

    def test_a_path_that_spells_the_end_of_a_file_s_line(self):
        path = "/a, 3 bytes, 1 block(s):"
        for verdict in (" Under replicated blk_1_1. Target Replicas is 3", "MISSING 1 blocks"):
            report = (
                f"FSCK started by u from /::1 for path {path} at Thu Dec 24 22:27:24 UTC 2026\n"
                f"{path} 10 bytes, 1 block(s): \n{path}: {verdict}\n"
                "0. blk_1_1 len=10 repl=1 [/r/n:1]\nStatus: HEALTHY\n Total files: 1\n"
                f" Total blocks (validated): 1\nThe filesystem under path '{path}' is HEALTHY\n"
            )
            done = self.call("inspect - --write-layout -", stdin=report)
            self.assertEqual(([x["file"] for x in rows(done.stdout)], done.stderr), ([path], ""))

    def test_replicas_that_are_leaving_are_read_last(self):
        states = ["live", "decommissioning", "entering-maintenance", "decommissioned"]
        lines = [f"{first},9,n{i},{states[i]}\n" for first in (0, 1, 2) for i in range(first, 4)]
        self.write("l.csv", "block,bytes,node,state\n" + "".join(lines))
        for seed in range(8):
            plan = rows(self.out("plan l.csv --policy rank --seed", seed))
            sources = {row["block"]: row["source"] for row in plan}
            self.assertEqual((sources["0"], sources["2"]), ("n0", "n2"))

    def test_missing_blocks_are_counted_named_and_left_out(self):
        self.write("l.csv", FILES)
        found = self.json("inspect l.csv")
        self.assertEqual((found["missing_blocks"], found["bytes"]), (1, 150))
        self.assertEqual(found["missing"], [{"block": "4", "file": "/raw/lost", "bytes": 80}])
        done = self.call("plan l.csv")
        self.assertIn("4 of /raw/lost", done.stderr)
        self.assertEqual(sorted(row["block"] for row in rows(done.stdout)), ["1", "2", "3"])
        self.refuses(1, "no block can be read", "simulate l.csv --path /raw/lost")

    def test_path_picks_files_and_keeps_every_node(self):
        self.write("l.csv", FILES)
        for patterns, size in [
            (["/logs"], 30),
            (["/logs/"], 30),
            (["/logs/*4"], 10),
            (["x"], 30),
            (["/raw/a,b [1]"], 40),
            (["/logs/2024", "/raw/a*"], 50),
        ]:
            found = self.json("inspect l.csv", *(f"--path={pattern}" for pattern in patterns))
            self.assertEqual((found["bytes"], found["nodes"]), (size, 2), patterns)
        self.refuses(1, "no file matches", "inspect l.csv --path /log")

    def test_the_limiting_nodes(self):
        # Six blocks on three workers: a alone holds four, and may take two.
        lines = [f"{block},100,{node}" for block, node in enumerate("aaaabc")]
        self.write("l.csv", "block,bytes,node\n" + "\n".join(lines))
        found = self.json("inspect l.csv --hardware ideal")
        self.assertClose(found["locality"]["local_share"], 4 / 6)
        self.assertClose(found["locality"]["random_local_share"], 1 / 3)
        self.assertEqual([node["node"] for node in found["by_node"] if node["limiting"]], ["a"])
        self.assertIn("(a) alone holds 400 B", self.prose("inspect l.csv --hardware ideal"))

    def test_an_erasure_coded_group_is_read_from_its_data_blocks(self):
        lines = [f"g,{3 * 2**20},n{part},RS-3-2-1024k,{part}\n" for part in range(5)]
        for kept, sources in [(lines, "n0 n1 n2"), (lines[1:], "n1 n2 n3")]:
            self.write("l.csv", "block,bytes,node,ec,part\n" + "".join(kept))
            plan = rows(self.out("plan l.csv"))
            self.assertEqual([row["source"] for row in plan], sources.split())
            self.assertEqual(len({row["worker"] for row in plan}), 1)
            self.assertClose(mean(self.results("simulate l.csv")["opass"], "local_share"), 1 / 3)

    def test_a_saved_layout_is_the_same_layout(self):
        self.out("inspect - --write-layout copy.csv", stdin=FILES)
        self.assertEqual(self.json("inspect copy.csv"), self.json("inspect -", stdin=FILES))

    def test_names_stay_text(self):
        self.write("l.csv", 'block,bytes,node\n"=1+1",5,"a,""b"" %s\x07"\n')
        self.assertEqual(self.json("inspect l.csv")["by_node"][0]["node"], 'a,"b" %s\x07')
        self.assertNotIn("\x07", self.out("simulate l.csv"))
        row = rows(self.out("plan l.csv"))[0]
        self.assertEqual((row["block"], row["node"]), ("'=1+1", 'a,"b" %s\x07'))


main()
