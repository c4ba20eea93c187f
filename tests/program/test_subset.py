"""Jobs over a sub-dataset: --index with --key, and drawn ones."""

import math
import random
from collections import Counter

from support import Case, main, mean, rows

BLOCK, BLOCKS, NODES = 4096, 96, 8


class Indexed(Case):
    """The key `hot` fades from block 20 to block 83. Every record has 16 bytes."""

    def setUp(self):
        super().setUp()
        self.truth = {f"b{20 + age}": 16 * max(1, 1500 // (age + 7)) for age in range(64)}
        lines = []
        for block in range(BLOCKS):
            hot = self.truth.get(f"b{block}", 0) // 16
            lines += ["hot" if i < hot else f"c{block % 7}" for i in range(BLOCK // 16)]
        self.write("t.log", "".join(f"{key:15}\n" for key in lines))
        self.out(f"index build t.log --key 1 --alpha 1 --block-size {BLOCK} -o i")
        self.layout()

    def layout(self, names=("/data/t.log",), size=BLOCK, blocks=BLOCKS):
        draw = random.Random(1)
        lines = [
            f"{'b' * (1 + file)}{block},{size},n{node},{name}\n"
            for file, name in enumerate(names)
            for block in range(blocks)
            for node in draw.sample(range(NODES), 3)
        ]
        self.write("l.csv", "block,bytes,node,file\n" + "".join(lines))

    def test_a_record_keeps_the_load(self):
        line = "simulate l.csv --index i --key hot --runs 2 --policy local"
        direct = self.json(f"{line} --record runs")
        self.assertGreater(mean(direct["results"][0], "max_key_bytes"), 0)
        self.assertEqual(self.json(f"{line} --merge runs"), direct)
        self.assertNotIn("max_key_bytes", self.results("simulate l.csv")["rank"])

    def busiest(self, policy, flags=""):
        plan = rows(
            self.out(f"plan l.csv --index i --key hot --hardware ideal {flags} --policy", policy)
        )
        self.assertEqual(sorted(row["block"] for row in plan), sorted(self.truth))
        loads = Counter()
        for row in plan:
            loads[row["node"]] += self.truth[row["block"]]
        return max(loads.values())

    def test_a_plan_follows_the_estimates_and_a_run_the_data(self):
        def plan(flags=""):
            table = rows(self.out(f"plan l.csv --index i --key hot --compute 1s/kB {flags}"))
            computes = {row["block"]: round(1000 * float(row["compute"])) for row in table}
            return [(row["block"], row["worker"]) for row in table], computes

        keys = [key if key == "hot" else i % 5 for i, key in enumerate(self.read("t.log").split())]
        self.write("t.log", "".join(f"{key:<15}\n" for key in keys))
        self.out(f"index build t.log --key 1 --alpha 0.2 --block-size {BLOCK} -o i")
        order, computes = plan()
        self.assertEqual({block: size for block, size in computes.items() if size}, self.truth)
        self.assertNotEqual(plan("--foresight")[0], order)
        (self.dir / "t.log").unlink()
        self.assertEqual(plan()[0], order)
        self.assertNotEqual(plan()[1], computes)

    def test_blocks_are_skipped_and_compute_follows_the_key(self):
        mean_bytes = sum(self.truth.values()) / len(self.truth)
        for compute, pace in (("2s/kB", 0.002), ("3s", 3 / mean_bytes)):
            plan = rows(self.out(f"plan l.csv --index i --key hot --compute {compute}"))
            self.assertEqual(len(plan), len(self.truth))
            for row in plan:
                self.assertEqual(int(row["bytes"]), BLOCK)
                self.assertClose(float(row["compute"]), pace * self.truth[row["block"]])

    def test_weights_even_out_the_busiest_node(self):
        even = sum(self.truth.values()) / NODES
        for flags in ("", "--compute 1s/kB"):
            self.assertLess(self.busiest("balanced", flags), 1.1 * even)
        self.assertLessEqual(self.busiest("opass"), even + max(self.truth.values()))
        self.assertLess(self.busiest("opass"), self.busiest("optimal"))
        self.assertLess(self.busiest("datanet"), self.busiest("local"))

    def test_simulate_reports_the_load_of_its_plan(self):
        flags = "--hardware ideal --compute 1s/kB"
        command = f"simulate l.csv --index i --key hot {flags} --runs 1 --policy"
        for policy, result in self.results(command, "local,datanet,opass,balanced").items():
            self.assertEqual(mean(result, "max_key_bytes"), self.busiest(policy, flags))
            self.assertEqual(mean(result, "max_key_bytes_bound"), sum(self.truth.values()) / NODES)
        self.assertIn("on the busiest node", self.prose(command, "datanet"))

    def test_listed_tasks_lose_the_inputs_without_the_key(self):
        self.write("tasks.csv", "task,block,job\nx,b1,p\ny,b2,p\ny,b20,p\ny,b21,p\nz,b30,q\n")
        plan = rows(self.out("plan l.csv --tasks tasks.csv --index i --key hot --compute 1s/B"))
        self.assertEqual(
            sorted((row["task"], row["block"], float(row["compute"])) for row in plan),
            [
                ("y", "b20", 0),
                ("y", "b21", self.truth["b20"] + self.truth["b21"]),
                ("z", "b30", self.truth["b30"]),
            ],
        )

    def test_an_erasure_coded_group_has_the_bytes_of_its_blocks_once(self):
        parts = [
            f"g{group},{3 * BLOCK},n{part},/t.log,RS-3-2-1k,{part}\n"
            for group in range(BLOCKS // 3)
            for part in range(5)
        ]
        self.write("l.csv", "block,bytes,node,file,ec,part\n" + "".join(parts))
        plan = rows(self.out("plan l.csv --index i --key hot --compute 1s/B"))
        self.assertClose(sum(float(row["compute"]) for row in plan), sum(self.truth.values()))

    def test_an_index_that_does_not_fit_is_refused(self):
        command = "plan l.csv --index i --key hot"
        self.refuses(1, 'no block has the key "cold"', "plan l.csv --index i --key cold")
        self.refuses(2, "give --key too", "plan l.csv --index i")
        self.refuses(2, "needs the layout", "simulate --index i --key hot")
        self.refuses(2, "drop one", command, "--gamma-shape", 2)
        for size, blocks in (
            (BLOCK * 2, BLOCKS // 2),
            (BLOCK // 2, BLOCKS * 2),
            (BLOCK * BLOCKS, 1),
        ):
            self.layout(size=size, blocks=blocks)
            self.refuses(1, f"block size is {BLOCK} bytes", command)
        self.layout(blocks=BLOCKS + 1)
        self.refuses(1, "were indexed", command)
        self.layout(["/data/not.log"])
        self.refuses(1, "none of its files", command)
        self.layout(["/a/t.log", "/b/t.log"])
        self.refuses(1, "fits several files", command)
        self.assertEqual(rows(self.out(command, "--path", "/b"))[0]["block"][:2], "bb")

    def test_files_meet_by_the_longest_ending(self):
        (self.dir / "b").mkdir()
        (self.dir / "t.log").rename(self.dir / "b/t.log")
        self.out(f"index build b/t.log --key 1 --alpha 1 --block-size {BLOCK} -o i")
        self.layout(["/a/t.log", "/x/b/t.log"])
        done = self.call("plan l.csv --index i --key hot")
        self.assertEqual({row["block"][1:] for row in rows(done.stdout)}, set(self.truth))
        self.assertIn("/a/t.log, is not indexed", done.stderr)


class Drawn(Case):
    def test_the_busiest_node_is_as_the_gamma_analysis_says(self):
        """Two tasks of shape 1 on each of 16 nodes: the largest of 16 draws from Gamma(2)."""
        result = self.results(
            "simulate --nodes 16 --blocks 32 --hardware ideal --policy random --runs 1000",
            *"--gamma-shape 1 --gamma-scale 5MB".split(),
        )["random"]["max_key_bytes"]
        steps = (i / 1000 + 0.0005 for i in range(40000))
        expected = 5e6 * sum(1 - (1 - (1 + x) * math.exp(-x)) ** 16 for x in steps) / 1000
        self.assertLess(abs(result["mean"] - expected), result["high"] - result["low"])
        self.assertLess(result["high"] - result["low"], 0.05 * expected)

    def test_every_policy_sees_the_same_draws(self):
        results = self.results(
            "simulate --nodes 16 --blocks 256 --hardware ideal --compute 9s/MB --gamma-shape 0.5",
            *"--policy local,datanet,balanced".split(),
        )
        self.assertEqual(len({mean(r, "max_key_bytes_bound") for r in results.values()}), 1)
        local, datanet, balanced = (mean(result, "max_key_bytes") for result in results.values())
        self.assertLess(max(datanet, balanced), local)
        self.assertLess(balanced, 1.1 * mean(results["balanced"], "max_key_bytes_bound"))


if __name__ == "__main__":
    main()
