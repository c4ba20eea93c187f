"""Spark's scheduler and its packing of files."""

import random
from collections import defaultdict

from support import CORPUS, Case, layout, main, mean, needs_corpus, rows

INSTANT = "--hardware ideal --disk 1000000GB/s --nic unlimited"


class Locality(Case):
    def starts(self, text, flags):
        """For each node, when it starts its tasks."""
        plan = self.out(f"plan - {INSTANT} {flags}", stdin=text)
        starts = defaultdict(list)
        for row in rows(self.out(f"replay - {INSTANT} --reads -", stdin=plan)):
            starts[row["node"]].append(float(row["start"]))
        return starts

    def test_local_launches_do_not_restart_the_timer_while_a_slot_is_refused(self):
        text = layout("a " * 20 + "-")
        self.assertNotIn("z", self.starts(text, "--policy delay --compute 1s"))
        firsts = [
            self.starts(text, f"--policy spark --compute 1s --seed {seed}")["z"][0]
            for seed in range(8)
        ]
        # The first round of all slots after the wait, at whatever phase the second's tick has.
        self.assertTrue(all(3 <= first < 4 for first in firsts), firsts)
        self.assertGreater(max(firsts) - min(firsts), 0.3)

    def test_a_round_without_a_refusal_lets_a_local_launch_restart_it(self):
        # z starts between 3 and 4 s, and is free 8 s later. By then the task that a took at 10 s
        # has brought the wait back, so z sits out until the first tick after 13 s.
        text = layout("a " * 8 + "-")
        tasks = "".join(f"t{i},b{i},{8 if i == 1 else 10}\n" for i in range(8))
        self.write("t.csv", "task,block,compute\n" + tasks)
        first, second = self.starts(text, "--policy spark --tasks t.csv")["z"][:2]
        self.assertAlmostEqual(second, first + 10, 3)

    def test_the_rack_comes_before_the_rest(self):
        lines = "".join(f"b{i},1,a,/1\n" for i in range(9))
        text = "block,bytes,node,rack\n" + lines + ",,near,/1\n,,far,/2\n"
        starts = self.starts(text, "--policy spark --compute 60s --node-wait 2s --rack-wait 5s")
        self.assertTrue(2 <= starts["near"][0] < 3, starts)
        self.assertAlmostEqual(starts["far"][0], starts["near"][0] + 5, 3)

    def test_without_a_wait_every_slot_still_gets_a_local_task_first(self):
        line = f"simulate - {INSTANT} --policy spark --node-wait 0 --compute 1s"
        result = self.results(line, stdin=layout("a b c -"))["spark"]
        self.assertEqual(mean(result, "local_share"), 1)

    def test_nothing_waits_for_nodes_that_have_no_executor(self):
        line = "simulate --nodes 4 --blocks 4 --storage shared --compute 1s --policy spark"
        self.assertLess(mean(self.results(line)["spark"], "makespan_seconds"), 2)

    def test_a_long_wait_is_one_sleep(self):
        flags = "--policy spark --compute 2000000000s --node-wait 1000000000s"
        self.assertClose(self.starts(layout("a a -"), flags)["z"][0], 1e9, 1e-8)

    def test_the_verdict_compares_with_it(self):
        self.assertRegex(self.prose("simulate --nodes 8"), r"times as fast as spark\.")
        self.assertRegex(
            self.prose("simulate --nodes 8 --policy rank,spark,random"), r"spark is [\d.]+ times"
        )

    @needs_corpus
    def test_a_stage_of_real_spark(self):
        bed = CORPUS / "spark/testbed"
        line = "simulate --disk 512KiB/s --disk-shared 1 --policy spark --topology"
        result = self.results(line, bed / "topology.csv", bed / "uniform.fsck.txt")["spark"]
        self.assertClose(mean(result, "makespan_seconds"), 8.26, 0.1)


def partitions(sizes, most, open_cost, cores):
    """Of files that need no splitting."""
    limit = min(most, max(open_cost, sum(size + open_cost for size in sizes) // cores))
    packed, filled = [[]], 0
    for file in sorted(range(len(sizes)), key=lambda file: -sizes[file]):
        if filled + sizes[file] > limit and packed[-1]:
            packed, filled = [*packed, []], 0
        packed[-1].append(f"b{file}")
        filled += sizes[file] + open_cost
    return packed


class Packing(Case):
    def tasks(self, text, flags):
        tasks = defaultdict(list)
        for row in rows(self.out(f"plan - --policy rank --hardware ideal {flags}", stdin=text)):
            tasks[row["task"]].append(row["block"])
        return list(tasks.values())

    def test_small_files(self):
        rng = random.Random(1)
        for _ in range(30):
            sizes = [rng.randrange(1, 100) for _ in range(rng.randrange(1, 60))]
            most, cost, cores = rng.randrange(100, 900), rng.randrange(150), rng.randrange(1, 9)
            text = "block,bytes,node\n" + "".join(f"b{i},{n},a\n" for i, n in enumerate(sizes))
            flags = f"--pack {most}B --open-cost {cost}B --workers-per-node {cores}"
            self.assertEqual(self.tasks(text, flags), partitions(sizes, most, cost, cores))

    def test_a_large_file_is_split_between_its_blocks_and_opened_once_a_split(self):
        lines = "".join(f"b{i},50,a,/big\n" for i in range(5)) + "s,20,a,/small\n"
        tasks = self.tasks("block,bytes,node,file\n" + lines, "--pack 100B --open-cost 30B")
        self.assertEqual(tasks, [["b0", "b1"], ["b2", "b3"], ["b4", "s"]])

    def test_a_task_prefers_its_three_fullest_hosts(self):
        text = "block,bytes,node\nb0,10,a\nb1,40,b\nb2,30,c\nb3,20,d\n"
        for node, is_fourth in zip("abcd", [True, False, False, False]):
            self.write("l.csv", text)
            self.write("w.csv", f"node\n{node}\n" + "".join(f"idle{i}\n" for i in range(6)))
            self.write("t.csv", "task,block\n" + "".join(f"t,b{i}\n" for i in range(4)))
            line = f"plan l.csv {INSTANT} --policy spark --tasks t.csv --workers w.csv --seed"
            nodes = {rows(self.out(line, seed))[0]["node"] for seed in range(6)}
            self.assertEqual(nodes != {node}, is_fourth, node)

    def test_refusals(self):
        self.refuses(2, "add --pack", "simulate --open-cost 1MB")
        self.write("t.csv", "task,block\nt,b0\n")
        self.refuses(2, "gives its own", "simulate - --pack 1MB --tasks t.csv", stdin=layout("a"))


main()
