import random
from collections import Counter

from support import POLICIES, Case, layout, main, mean, rows

IDEAL = "--hardware ideal --disk 100MB/s --nic 100MB/s --runs 1"
EVERY = "--policy=" + ",".join(POLICIES)


class Scheduling(Case):
    def time(self, flags, policy):
        return mean(self.results(f"simulate {flags} --policy {policy}")[policy], "makespan_seconds")

    def test_a_dispatcher_gives_a_faster_node_more(self):
        self.write("l.csv", layout("ab " * 8))
        self.write("w.csv", "node,slots,speed\na,1,9\nb,1,1\n")
        flags = f"l.csv --workers w.csv --compute 9s {IDEAL}"
        self.assertClose(self.time(flags, "rank"), 4 * 10)
        self.assertClose(self.time(flags, "local"), 2 * 10)
        plan = rows(self.out("plan l.csv --workers w.csv --compute 9s --policy rank"))
        self.assertEqual({(r["node"], r["compute"]) for r in plan}, {("a", "1"), ("b", "9")})

    def test_delay_waits_and_its_plan_says_so(self):
        self.write("l.csv", layout("a a a -"))
        flags = "--hardware ideal --disk 100MB/s --nic 100MB/s"
        for wait, time, sources in [("100s", 33, 1), ("2s", 22, 2)]:
            line = f"l.csv {flags} --compute 10s --node-wait {wait} --rack-wait 0"
            self.assertClose(self.time(line, "delay"), time)
            plan = self.out(f"plan {line} --policy delay")
            self.assertEqual(len({row["node"] for row in rows(plan)}), sources)
            replay = self.json(f"replay - {flags}", stdin=plan)["results"][0]
            self.assertClose(mean(replay, "makespan_seconds"), time)
        self.assertEqual([row["ready"] for row in rows(plan) if row["node"] == "z"], ["2"])

    def test_berth_waits_for_a_disk_between_inputs_and_its_plan_says_so(self):
        """Two tasks read a disk each for 1 s, and then the same one, which sharing would halve."""
        disks = enumerate([0, 2, 1, 2])
        lines = "".join(f"b{block},100000000,a,{disk}\n" for block, disk in disks)
        self.write("l.csv", "block,bytes,node,disk\n" + lines)
        self.write("t.csv", "task,block\nx,b0\nx,b1\ny,b2\ny,b3\n")
        flags = "--hardware ideal --disk 100MB/s --disk-shared 0.5 --disks 3"
        line = f"l.csv --tasks t.csv --workers-per-node 2 {flags}"
        self.assertClose(self.time(line, "spark"), 5)
        time = self.time(line, "berth")
        self.assertTrue(3 <= time < 3.2, time)
        plan = self.out(f"plan {line} --policy berth")
        replay = self.json(f"replay - {flags}", stdin=plan)["results"][0]
        self.assertClose(mean(replay, "makespan_seconds"), time)

    def test_tasks_that_all_arrive_later_end_that_much_later(self):
        # The first run replays a plan, and the second gives the same plan out on request.
        self.out("generate --nodes 9 --racks 2 --blocks 60 --size-spread 50% -o l.csv")
        for arrival in (0, 7):
            lines = "".join(f"t{b // 2},blk_{b},{arrival}\n" for b in range(60))
            self.write(f"{arrival}.csv", "task,block,arrival\n" + lines)
        line = "simulate l.csv --compute uniform:0:1s --runs 1 --tasks"
        early, late = (self.results(line, f"{arrival}.csv", EVERY) for arrival in (0, 7))
        for policy in POLICIES:
            times = [mean(found[policy], "makespan_seconds") for found in (early, late)]
            self.assertClose(times[1], times[0] + 7, 1e-6)
            self.assertClose(mean(late[policy], "mean_job_seconds"), times[0], 1e-6)

    def test_jobs_share_the_workers_first_come_or_fairly(self):
        self.write("l.csv", layout("a"))
        lines = [f"t{i},b0,long,0,9" for i in range(6)] + ["t,b0,short,1,9"]
        self.write("t.csv", "task,block,job,arrival,compute\n" + "\n".join(lines))
        line = f"simulate l.csv --tasks t.csv {IDEAL} --workers-per-node 2 --disk 200MB/s"
        for order, expected in [("fifo", [30, 38.5]), ("fair", [39.5, 19])]:
            jobs = self.results(f"{line} --policy fifo --job-order {order}")["fifo"]["jobs"]
            self.assertEqual([job["job"] for job in jobs], ["long", "short"])
            self.assertEqual([job["seconds"] for job in jobs], expected)

    def test_random_workloads_are_run_whole_and_within_their_bound(self):
        rng = random.Random(3)
        for _ in range(8):
            self.out(
                f"generate --nodes 6 --racks 2 --replicas 2 --seed {rng.getrandbits(9)} -o l.csv"
            )
            inputs = {f"t{t}": rng.sample(range(60), rng.randint(1, 3)) for t in range(30)}
            extra = {t: f"j{rng.randrange(3)},{rng.choice([0, 5 * rng.random()])}" for t in inputs}
            lines = [f"{t},blk_{b},{extra[t]}\n" for t in inputs for b in inputs[t]]
            self.write("t.csv", "task,block,job,arrival\n" + "".join(lines))
            hosts = "".join(f"node{n} slots={rng.randint(1, 2)}\n" for n in rng.sample(range(7), 4))
            flags = f"l.csv --tasks t.csv --workers {self.write('hosts', hosts)} --compute 1s"
            flags += " --speed uniform:0.3:3"
            for policy, result in self.results(f"simulate {flags} --runs 1", EVERY).items():
                time = mean(result, "makespan_seconds")
                self.assertGreaterEqual(time, mean(result, "lower_bound_seconds"))
                plan = self.out(f"plan {flags} --policy {policy}")
                self.assertEqual(
                    Counter((row["task"], row["block"]) for row in rows(plan)),
                    Counter((t, f"blk_{b}") for t in inputs for b in inputs[t]),
                )
                replay = self.json("replay -", stdin=plan)["results"][0]
                self.assertClose(mean(replay, "makespan_seconds"), time, 1e-6)

    def test_the_bound_gives_the_reading_to_slow_workers(self):
        # In 6 s, b reads for 6 s, and a reads for 2 s and computes 16 s worth in 4 s.
        self.write("l.csv", layout("ab " * 8))
        self.write("w.csv", "node,speed\na,4\nb,1\n")
        found = self.results(f"simulate l.csv --workers w.csv --compute 2s {IDEAL} --policy rank")
        self.assertClose(mean(found["rank"], "lower_bound_seconds"), 6)

    def test_a_worker_is_local_to_both_datanodes_of_its_host(self):
        self.write("l.csv", "block,bytes,node\n1,5,10.0.0.1:9866\n2,5,10.0.0.1:9867\n")
        found = self.results("simulate l.csv --policy rank --workers -", stdin="10.0.0.1\n")
        self.assertEqual(mean(found["rank"], "local_share"), 1)

    def test_workers_that_match_no_node_are_reported(self):
        self.write("l.csv", layout("a b"))
        self.assertIn("alias", self.call("simulate l.csv --workers -", stdin="pod-7\n").stderr)

    def test_generated_inputs(self):
        recipe = "--nodes 8 --inputs 30MB,20MB,10MB"
        self.out(f"generate {recipe} -o l.csv --write-tasks t.csv")
        plan = rows(self.out("plan l.csv --tasks t.csv --policy rank"))
        self.assertEqual([int(row["bytes"]) for row in plan], [3e7, 2e7, 1e7] * 80)
        self.assertEqual(
            self.time(f"{recipe} --runs 1", "opass"),
            self.time("l.csv --tasks t.csv --runs 1", "opass"),
        )
        self.refuses(2, "multiple of 3", f"simulate {recipe} --blocks 10")

    def test_bad_tasks_and_workers(self):
        self.write("l.csv", layout("a b") + "lost,5,\n")
        self.refuses(1, "b9", "plan l.csv --tasks -", stdin="task,block\nt,b9\n")
        self.refuses(1, "no task has", "plan l.csv --tasks -", stdin="task,block\nt,lost\n")
        self.refuses(1, "no workers", "plan l.csv --workers -", stdin="node,slots\na,0\n")

    def test_affinity_follows_names_when_a_node_or_a_block_goes(self) -> None:
        text = self.out("generate --nodes 100 --blocks 5000 --size-spread 0.9")
        self.write("all.csv", text)
        self.write("pruned.csv", "".join(x for x in text.splitlines(True) if "blk_77," not in x))
        plans = [
            rows(self.out("plan --policy affinity --storage shared " + rest))
            for rest in ("all.csv", "all.csv --remove-nodes node7", "pruned.csv")
        ]
        home = {row["block"]: row["node"] for row in plans[0]}
        for plan, most_moved in zip(plans, (0, 150, 10), strict=True):
            self.assertLessEqual(sum(home[r["block"]] != r["node"] for r in plan), most_moved)
            loads = Counter()
            for row in plan:
                loads[row["node"]] += int(row["bytes"])
            self.assertLessEqual(max(loads.values()), 1.1 * loads.total() / len(loads))


main()
