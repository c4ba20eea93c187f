"""What a policy is told, and what stays hidden from it."""

import random
import re
import statistics
from collections import defaultdict

from support import POLICIES, ROOT, Case, layout, main, mean, rows

PLANNERS = "rank random opass stable optimal balanced".split()
NO_DISKS = ROOT / "tests/program/data/fsck-racks.txt"


def decisions(plan):
    return [(row["task"], row["worker"], row["source"]) for row in rows(plan)]


def table(dicts):
    return "".join(",".join(map(str, line)) + "\n" for line in [dicts[0], *map(dict.values, dicts)])


def deal(replicas, disks, rng, in_turn):
    """A disk for each row of a layout, whose blocks stand in the order of their ids."""
    turn = defaultdict(lambda: rng.randrange(disks))
    for row in replicas:
        turn[row["node"]] += 1
        yield row | {"disk": turn[row["node"]] % disks if in_turn else rng.randrange(disks)}


class Truth(Case):
    def test_no_plan_changes_with_the_hidden_truth(self):
        rng = random.Random(1)
        truths = [
            "--compute 2s --disk-choice random",
            "--compute uniform:1s:3s",
            "--compute exponential:2s --speed uniform:0.5:1.5",
            "--compute lognormal:2s:3s --speed gamma:1:0.5 --slow-nodes 2 --slow-disks 3",
        ]
        for seed in range(6):
            shape = rng.choice(["", "--new-nodes 25%", "--placement skewed --size-spread 50%"])
            made = f"generate --nodes 8 --racks 2 --blocks {rng.randrange(40, 120)} {shape}"
            self.write("l.csv", self.out(made, "--seed", seed))
            for policy in PLANNERS:
                line = f"plan l.csv --policy {policy} --seed {seed} --disks {rng.randrange(2, 6)}"
                plain = self.out(f"{line} --compute 2s")
                for truth in truths:
                    other = self.out(f"{line} {truth}")
                    self.assertNotEqual(other, plain, truth)
                    self.assertEqual(decisions(other), decisions(plain), f"{made}; {line} {truth}")
            for truth in truths:
                foreseen = self.out(f"{line} {truth} --foresight")
                self.assertNotEqual(decisions(foreseen), decisions(plain), truth)

    def test_a_plan_takes_the_claimed_time_under_a_truth_of_our_own(self):
        rng = random.Random(2)
        text = self.out("generate --nodes 16 --blocks 320")
        self.write("l.csv", text)
        for choice, compute in [("turn", 0), ("random", 0), ("turn", 2)]:
            flags = f"--disk-choice {choice}" + f" --compute exponential:{compute}s" * bool(compute)
            claims = self.results(f"simulate l.csv {flags} --runs 20 --policy", ",".join(PLANNERS))
            for policy in PLANNERS:
                times = []
                for seed in range(20):
                    dealt = deal(rows(text), 4, rng, choice == "turn")
                    disk = {(row["block"], row["node"]): row["disk"] for row in dealt}
                    plan = rows(self.out(f"plan l.csv {flags} --policy {policy} --seed {seed}"))
                    for row in plan:
                        row["disk"] = disk[row["block"], row["source"]]
                        row["compute"] = compute * rng.expovariate(1)
                    result = self.results("replay -", stdin=table(plan))["plan"]
                    times.append(mean(result, "makespan_seconds"))
                claim = mean(claims[policy], "makespan_seconds")
                self.assertClose(statistics.mean(times), claim, 0.12)

    def test_every_policys_first_run_is_its_plan_replayed(self):
        flags = "--compute exponential:1s --speed uniform:0.5:2 --disk-choice random"
        claims = self.results(f"simulate {flags} --runs 1 --policy {','.join(POLICIES)}", NO_DISKS)
        for policy, claim in claims.items():
            plan = self.out(f"plan {flags} --policy {policy}", NO_DISKS)
            replayed = self.results("replay -", stdin=plan)["plan"]
            self.assertClose(mean(replayed, "makespan_seconds"), mean(claim, "makespan_seconds"))

    def test_what_the_user_states_is_told(self):
        self.write("l.csv", layout("ab ab ab ab").replace("100000000", "1"))
        self.write("w.csv", "node,slots,speed\na,1,3\nb,1,1\n")
        self.write("t.csv", "task,block,compute\nt0,b0,1\nt1,b1,3\nt2,b2,1\nt3,b3,1\n")
        line = "simulate l.csv --hardware ideal --policy balanced --runs 1"
        for flags in ["--workers w.csv --compute 3s", "--tasks t.csv --compute exponential:9s"]:
            result = self.results(f"{line} {flags}")["balanced"]
            self.assertClose(mean(result, "makespan_seconds"), 3, 1e-6)

    def test_foresight_is_named_and_is_worth_much_without_disks(self):
        line = "simulate --policy balanced"
        blind = self.results(line, NO_DISKS)["balanced"]
        seeing = self.results(line, NO_DISKS, "--foresight")["balanced"]
        self.assertGreater(mean(blind, "makespan_seconds"), 2 * mean(seeing, "makespan_seconds"))
        self.assertIs(seeing["settings"]["foresight"], True)
        self.assertIn("With --foresight", self.prose(line, NO_DISKS, "--foresight"))
        self.assertRegex(self.prose("simulate", NO_DISKS), "berth is told the dealt .* estimate")
        self.assertIn("no plan is told where", self.prose(line, NO_DISKS))


class Disks(Case):
    def disks(self, ids, flags):
        text = "block,bytes,node\n" + "".join(f"blk_{number},1,a\n" for number in ids)
        plan = rows(self.out(f"plan - --policy rank {flags}", stdin=text))
        disk = {row["block"]: int(row["disk"]) for row in plan}
        return [disk[f"blk_{number}"] for number in sorted(ids)]

    def test_they_are_dealt_in_turn_by_id_from_a_drawn_start(self):
        for first in [95, -(2**63)]:
            ids = random.Random(1).sample(range(first, first + 400, 16), 20)
            dealt = [self.disks(ids, f"--seed {seed}") for seed in range(16)]
            self.assertEqual({disks[0] for disks in dealt}, {0, 1, 2, 3})
            for disks in dealt:
                self.assertEqual(disks, [(disks[0] + i) % 4 for i in range(20)])

    def test_or_at_random(self):
        disks = self.disks(range(2000), "--disk-choice random")
        self.assertClose(sum(a == b for a, b in zip(disks, disks[1:])), 500, 0.15)
        self.assertNotEqual(disks, self.disks(range(2000), "--disk-choice random --seed 2"))

    def test_storage_ids_set_their_number(self):
        lines = "".join(f"b{i},200000000,a,DS-{i}\n" for i in range(12))
        self.write("l.csv", "block,bytes,node,disk\n" + lines)
        flags = "--workers-per-node 12 --latency 0 --disk-shared 1"
        for more, disks, seconds in [("", 12, 1), ("--disks 4", 4, 3)]:
            line = f"simulate l.csv --policy rank {flags} {more}"
            result = self.results(line)["rank"]
            self.assertEqual(result["settings"]["disks"], disks)
            self.assertClose(mean(result, "makespan_seconds"), seconds)
            self.assertEqual("folded onto 4" in self.call(line).stderr, bool(more))
        self.assertEqual(self.json("inspect l.csv")["settings"]["disks"], 12)
        plan = self.call(f"plan l.csv {flags}")
        self.assertEqual(plan.stderr, "")
        replayed = self.results("replay - --latency 0", stdin=plan.stdout)["plan"]
        self.assertClose(mean(replayed, "makespan_seconds"), 1)

    def test_a_what_if_on_named_disks_keeps_them_known(self):
        line = "simulate --replicas 5 --policy balanced --runs 2"
        told, foreseen = (
            self.results(line, ROOT / "data/fsck.txt", *more)["balanced"]["makespan_seconds"]
            for more in ([], ["--foresight"])
        )
        self.assertEqual(told, foreseen)

    def test_plan_says_what_it_costs_not_to_know_them(self):
        note = self.call("plan", NO_DISKS).stderr
        self.assertIn("-locations", note)
        line = "simulate --runs 1 --policy balanced"
        for said, flags in zip(re.findall(r"([\d.]+) s\b", note), ["", "--foresight"], strict=True):
            result = self.results(f"{line} {flags}", NO_DISKS)["balanced"]
            self.assertClose(float(said), mean(result, "makespan_seconds"), 0.01)
        self.assertEqual(self.call("plan --disks 1", NO_DISKS).stderr, "")


main()
