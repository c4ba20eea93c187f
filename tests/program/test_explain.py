"""berth explain: the limits that it names, the fit and the advice."""

import gzip
import os
import sys
import unittest
from collections import Counter

from event_logs import HOSTS, LAYOUT, MB, SAMPLE, START, event, executor, in_turn, log, opened, task
from support import ROOT, Case, main, rows

sys.path.insert(0, str(ROOT / "tests/live"))
from stand_in import Reply, StandIn


class Limits(Case):
    def stage(self, tasks, **options):
        return self.json("explain -", stdin=log(tasks, **options))["stages"][0]

    def test_each_limit(self):
        remote = in_turn(HOSTS[2:], 2, read=5, place="ANY")
        for limit, tasks in [
            ("disks", in_turn(read=2, cpu=0.5)),
            ("cpu", in_turn(read=0.5, cpu=2)),
            ("overhead", in_turn(read=0.01, start=0.05)),
            ("network", in_turn(HOSTS[:2], read=1) + remote),
            ("network", in_turn(fetch=2, cpu=1, size=0)),
            ("skew", [*in_turn(read=1), task("a", 5, read=20, size=2000 * MB)]),
            ("unknown", in_turn(read=2, size=0)),
        ]:
            stage = self.stage(tasks)
            self.assertEqual((stage["limit"], stage["slow_host"]), (limit, None))
        self.assertEqual(
            self.stage(in_turn(read=2), rdds=["/data", "PythonRDD"])["limit"], "unknown"
        )

    def test_a_slow_host(self):
        self.assertEqual(
            self.stage(in_turn(HOSTS[1:], 12, read=1) + in_turn(["a"], 3, read=4))["slow_host"], "a"
        )

    def test_waiting_for_locality(self):
        """Three of four slots are free until the last launch, at 18 s of 20."""
        share = self.stage(in_turn(["a"], 10, cpu=2))["locality_wait_share"]
        self.assertClose(share, 3 * 18 / (4 * 20), 0.01)
        self.assertEqual(self.stage(in_turn(cpu=2))["locality_wait_share"], 0)

    def test_one_task_that_waits_for_its_holder_costs_a_wave(self):
        """d is free for the last task from 6 s on, but that waits for a."""
        tasks = in_turn("a", 5, cpu=2) + in_turn("bc", 4, cpu=2) + in_turn("d", 3, cpu=2)
        said = self.prose("explain", self.write("log", log(tasks)))
        self.assertIn("Locality matters here", said)
        self.assertIn("Its last tasks waited 1.98 s for locality", said)

    def test_failed_attempts_take_time_and_are_not_counted(self):
        stage = self.stage([*in_turn(read=1), task("a", 5, read=3, why="ExceptionFailure")])
        self.assertEqual((stage["tasks"], stage["failed_seconds"]), (20, 3))

    def test_it_stops_when_locality_is_not_the_problem(self):
        for text in [log(in_turn(cpu=2)), log(in_turn(read=2, place="ANY"), rdds=["gs://b/data"])]:
            page = self.prose("explain -", stdin=text)
            self.assertRegex(page, "^Locality is not the problem")
            self.assertNotIn("What to do", page)

    def test_a_query_has_its_paths_and_no_secret_is_shown(self):
        place = "InMemoryFileIndex(2 paths)[hdfs://nn/é, s3a://key:secret@b/x]"
        scan = {"children": [], "metadata": {"Location": place}, "metrics": [{"accumulatorId": 7}]}
        query = event("SQLExecutionStart", sparkPlanInfo={"children": [scan]})
        text = log(
            in_turn(read=1),
            ["FileScanRDD"],
            settings={"spark.master": "secret"},
            before=[query],
            metrics=[7],
        )
        self.assertEqual(
            self.json("explain -", stdin=text)["stages"][0]["paths"], ["hdfs://nn/é", "s3a://b/x"]
        )
        self.assertNotIn("secret", self.out("explain - --json", stdin=text))


class WithLayout(Case):
    def explain(self, text, holders, *words):
        table = "".join(f"/data/f{i},b{i},{100 * MB},{x}\n" for i, x in enumerate(holders))
        self.write("layout.csv", "file,block,bytes,node\n" + table)
        self.write("nodes.csv", "node,rack\n" + "".join(f"{x},/r\n" for x in HOSTS))
        return self.json(
            "explain - --layout layout.csv --topology nodes.csv --disks 1", *words, stdin=text
        )

    def test_the_fit_finds_the_testbeds_disks(self):
        found = self.json("explain --save-scenario fit.yaml --layout", LAYOUT, SAMPLE)
        (stage,) = found["stages"]
        self.assertClose(stage["fit"]["disk_rate"]["mean"], 512 * 1024, 0.15)
        self.assertClose(stage["predicted_seconds"], stage["measured_seconds"], 0.15)
        self.assertIsNone(stage["fit"]["remote_rate"]["mean"])
        self.assertEqual(found["advice"][0]["action"], "scheduler")
        self.assertIn("spark.plugins=berth.spark.BerthPlugin", found["advice"][0]["how"])
        again = self.results(
            "simulate --scenario fit.yaml --policy spark --runs 30 --workers", SAMPLE, LAYOUT
        )
        self.assertClose(
            again["spark"]["makespan_seconds"]["mean"], stage["predicted_seconds"], 0.02
        )

    def test_a_real_run_shows_the_disk_that_was_slowed_to_a_quarter(self):
        files = ROOT / "tests/compat/release-0.2/files"
        events, fsck, audit = (files / f"slow-disk-{x}.gz" for x in ("events", "fsck", "audit"))
        found = self.json(
            "explain --save-scenario fit.yaml --layout", fsck, "--audit", audit, events
        )
        (stage,) = found["stages"]
        (slow,) = stage["slow_disks"]
        self.assertRegex(slow["node"], r"^127\.0\.0\.2:")
        self.assertClose(slow["share"], 0.25, 0.2)
        self.assertIn(slow["disk"], {x["action"]: x["how"] for x in found["advice"]}["slow-disk"])
        again = self.results("simulate --scenario fit.yaml --policy spark --runs 30", fsck)
        self.assertClose(again["spark"]["makespan_seconds"]["mean"], stage["measured_seconds"], 0.1)
        (by_order,) = self.json("explain --layout", fsck, events)["stages"]
        self.assertEqual((by_order["files_known_by"], by_order["slow_disks"]), ("order", [slow]))

    def test_data_on_half_of_the_nodes_calls_for_the_balancer(self):
        text = log(in_turn(HOSTS[:2], 40, read=1), settings={"spark.locality.wait": "1h"})
        found = self.explain(text, "ab" * 40)
        self.assertClose(found["stages"][0]["predicted_seconds"], 40, 0.01)
        gains = {x["action"]: x["speedup"]["mean"] for x in found["advice"]}
        self.assertEqual(set(gains), {"moves", "rebalance", "replicas"})
        self.assertTrue(all(1.3 < x <= 2.01 for x in gains.values()), gains)
        self.assertEqual(list(gains.values()), sorted(gains.values(), reverse=True))

    def test_executors_away_from_the_data_are_moved(self):
        tasks = in_turn(["a"], 20, read=1) + in_turn(["c"], 5, read=4, place="ANY")
        found = self.explain(
            log(tasks, hosts="ac", settings={"spark.locality.wait": "0"}), "a" * 15 + "b" * 10
        )
        (how,) = (x["how"] for x in found["advice"] if x["action"] == "executors")
        self.assertTrue(how.endswith(" a b"), how)

    def test_computing_that_waits_for_locality_calls_for_a_shorter_wait(self):
        text = log(in_turn(["a"], 40, read=0.1, cpu=2), settings={"spark.locality.wait": "60000"})
        advice = {x["action"]: x for x in self.explain(text, "a" * 40)["advice"]}
        self.assertEqual(advice["locality-wait"]["how"], "--conf spark.locality.wait=0s")
        self.assertTrue(3 < advice["locality-wait"]["speedup"]["mean"] <= 4)

    def test_no_advice_where_nothing_helps_or_the_model_is_wrong(self):
        late = [*in_turn(count=4, read=1), *(task(x, 30, read=1) for x in HOSTS)]
        for tasks, holders, obstacle in [
            (in_turn(read=1), "abcd" * 5, None),
            (in_turn(read=0.1, cpu=3), "abcd" * 5, None),
            (late, "abcd" * 5, "the model's time is more than 25% from the measured one"),
            (
                in_turn(read=1),
                "wxyz" * 5,
                "it had local tasks, but the layout has none of its data on their hosts",
            ),
            (in_turn(read=1), "abcd" * 9, "its files make 36 tasks, and it ran 20"),
        ]:
            found = self.explain(log(tasks), holders)
            self.assertEqual([x["action"] for x in found["advice"]], ["none"])
            said = found["stages"][0]["not_reproduced"]
            self.assertEqual(said and said.split(";")[0], obstacle)

    def test_the_moves_even_out_the_input_and_keep_the_racks(self):
        nodes = "abcdef"
        self.write(
            "nodes.csv", "node,rack\n" + "".join(f"{x},/{i % 2}\n" for i, x in enumerate(nodes))
        )
        lines = [f"/data/f{i},b{i},{100 * MB},{x}\n" for i in range(60) for x in "ab"]
        self.write("layout.csv", "file,block,bytes,node\n" + "".join(lines))
        text = log(in_turn("ab", 30, read=1), hosts=nodes, settings={"spark.locality.wait": "1h"})
        line = "explain - --layout layout.csv --topology nodes.csv --disks 1 --moves m.csv"
        advice = {x["action"]: x for x in self.json(line, stdin=text)["advice"]}
        self.assertRegex(advice["moves"]["how"], "^berth apply m.csv ")
        moves = rows(self.read("m.csv"))
        self.assertEqual(len({x["block"] for x in moves}), len(moves))
        self.assertEqual(Counter(x["to"] for x in moves), dict.fromkeys("cdef", 15))
        self.assertTrue(all(nodes.index(x["from"]) % 2 == nodes.index(x["to"]) % 2 for x in moves))

    def test_a_slow_disk_is_named_and_mending_it_is_simulated(self):
        hosts = "abcdefgh"
        tasks = in_turn(["a"], 5, read=4) + in_turn(hosts[1:], 5, read=1)
        text = log(tasks, hosts=hosts, settings={"spark.locality.wait": "1h"})
        found = self.explain(text, sorted(hosts * 5), "--save-scenario", "fit.yaml")
        (slow,) = found["stages"][0]["slow_disks"]
        self.assertEqual(slow["node"], "a")
        self.assertClose(slow["share"], 0.25, 1e-3)
        self.assertClose(found["stages"][0]["fit"]["disk_rate"]["mean"], 100 * MB, 1e-3)
        self.assertEqual(found["advice"][0]["action"], "slow-disk")
        self.assertClose(found["advice"][0]["speedup"]["mean"], 4, 1e-3)
        again = self.results("simulate layout.csv --scenario fit.yaml --policy spark")
        self.assertClose(again["spark"]["makespan_seconds"]["mean"], 20, 1e-3)

    def test_the_loss_under_sharing_is_found(self):
        """Alone a read takes 1 s. Two at once take 2.5 s, so the disk keeps 80%."""
        tasks = [
            task(host, at, read=seconds)
            for host in HOSTS
            for at, seconds in [(0, 2.5), (0, 2.5), (2.5, 2.5), (2.5, 2.5), (5, 1)]
        ]
        second = [executor(f"{x}2", x, 0) for x in HOSTS]
        (stage,) = self.explain(log(tasks, before=second), sorted("abcd" * 5))["stages"]
        self.assertClose(stage["fit"]["disk_rate"]["mean"], 100 * MB, 1e-3)
        self.assertClose(stage["fit"]["disk_shared"]["mean"], 0.8, 1e-3)
        self.assertClose(stage["predicted_seconds"], 6, 1e-3)

    def test_a_latency_is_not_taken_for_a_slower_disk(self):
        """Alone a read takes 1.2 s, and two at once 2.2 s."""
        times = [(0, 2.2), (0, 2.2), (2.2, 2.2), (2.2, 2.2), (4.4, 1.2)]
        tasks = [task(host, at, read=seconds) for host in HOSTS for at, seconds in times]
        second = [executor(f"{x}2", x, 0) for x in HOSTS]
        (stage,) = self.explain(log(tasks, before=second), sorted("abcd" * 5))["stages"]
        self.assertClose(stage["fit"]["disk_rate"]["mean"], 100 * MB, 0.01)
        self.assertClose(stage["predicted_seconds"], 5.6, 0.01)

    def test_executors_come_and_go_within_a_stage(self):
        """Reading takes no time. One slot runs all 12 s, one from 6 s, and one until 3 s."""
        times = {"read": 0.001, "cpu": 0.999, "place": "ANY"}
        tasks = in_turn("a", 12, **times) + in_turn("c", 3, **times)
        tasks += [task("b", at, **times) for at in range(6, 12)]
        changes = [executor("late", "b", 6), executor("early", "c", 0)]
        changes.append(event("ExecutorRemoved", Timestamp=START + 2900, Executor_ID="early"))
        for settings in {}, {"spark.plugins": "berth.spark.BerthPlugin"}:
            settings |= {"spark.locality.wait": "0"}
            text = log(tasks, hosts="a", before=changes, settings=settings)
            found = self.explain(text, "d" * 21, "--nic", "1TB/s", "--disks", 21)
            self.assertClose(found["stages"][0]["predicted_seconds"], 12, 0.02)

    def test_a_stage_gets_its_slots_when_an_earlier_one_lets_go(self):
        earlier = [x | {"Stage ID": 0} for x in in_turn(count=2, cpu=2, size=0)]
        tasks = [task(host, at, read=1) for host in HOSTS for at in range(4, 9)]
        (stage, _) = self.explain(log(tasks, before=earlier), sorted("abcd" * 5))["stages"]
        self.assertClose(stage["predicted_seconds"], 9, 1e-3)

    def test_the_gain_is_of_the_whole_application(self):
        """The scan takes 20 s, and 5 s with its disk mended."""
        hosts = "abcdefgh"
        tasks = in_turn(["a"], 5, read=4) + in_turn(hosts[1:], 5, read=1)
        ends = [event("ApplicationStart", Timestamp=START - 10_000)]
        ends.append(event("ApplicationEnd", Timestamp=START + 50_000))
        beside = task("z", 0, cpu=14, size=0) | {"Stage ID": 2}
        for more, saved in ([], 15), ([beside], 6):
            settings = {"spark.locality.wait": "1h"}
            text = log(tasks, hosts=hosts, settings=settings, after=[*more, *ends])
            found = self.explain(text, sorted(hosts * 5))
            advice = {x["action"]: x for x in found["advice"]}["slow-disk"]
            self.assertEqual(found["application_seconds"], 60)
            self.assertClose(advice["saved_seconds"], saved, 1e-3)
            self.assertClose(advice["speedup"]["mean"], 60 / (60 - saved), 1e-3)
            self.assertClose(advice["stage_speedup"]["mean"], 20 / (20 - saved), 1e-3)

    def test_an_audit_log_gives_each_task_its_files(self):
        """The query skips half of the files, and each task reads two."""
        tasks = in_turn(read=2, size=200 * MB)
        lines = [
            opened(i, f"/data/f{4 * i + k}", 2 * (i % 5) + k) for i in range(20) for k in (0, 1)
        ]
        others = [opened(i, "/data/f2", app="app-2") for i in range(20)]
        self.write("audit.log", "".join(others + lines + lines))
        text = log(tasks, before=[event("ApplicationStart", App_ID="app-1")])
        holders = sorted("abcd" * 20)
        (blind,) = self.explain(text, holders)["stages"]
        self.assertIn("give --audit", blind["not_reproduced"])
        (stage,) = self.explain(text, holders, "--audit", "audit.log")["stages"]
        self.assertEqual(stage["files_known_by"], "audit")
        self.assertClose(stage["fit"]["disk_rate"]["mean"], 100 * MB, 1e-3)
        self.assertClose(stage["predicted_seconds"], 10, 1e-3)
        for bad, cause in [
            ("hello\n", "not a NameNode's audit log"),
            (lines[0].split("\tcallerContext")[0] + "\n", "hadoop.caller.context.enabled"),
            (others[0], "no open in it is by app-1"),
            (opened(0, "/elsewhere"), "such as /elsewhere"),
        ]:
            self.write("bad.log", bad)
            self.refuses(1, cause, "explain - --layout layout.csv --audit bad.log", stdin=text)

    def test_a_layout_that_the_audit_log_contradicts_gives_no_advice(self):
        self.write("audit.log", "".join(opened(i, f"/data/f{i}", i % 5) for i in range(20)))
        text = log(in_turn(read=1), before=[event("ApplicationStart", App_ID="app-1")])
        (stage,) = self.explain(text, sorted("abcd" * 5), "--audit", "audit.log")["stages"]
        self.assertIsNone(stage.get("not_reproduced"))
        (stage,) = self.explain(text, "abcd" * 5, "--audit", "audit.log")["stages"]
        self.assertIn("12 of 20 local tasks", stage["not_reproduced"])

    def test_executors_that_the_log_has_lost_follow_from_the_tasks(self):
        lines = gzip.decompress(SAMPLE.read_bytes()).decode().splitlines(keepends=True)
        added = [line for line in lines if "SparkListenerExecutorAdded" in line]
        whole = self.json("explain --layout", LAYOUT, SAMPLE)
        for lost in added[:1], added:
            text = "".join(line for line in lines if line not in lost)
            found = self.json("explain - --layout", LAYOUT, stdin=text)
            self.assertEqual(found["advice"][0]["action"], whole["advice"][0]["action"])
            predicted = (x["stages"][0]["predicted_seconds"] for x in (found, whole))
            self.assertClose(*predicted, 0.1)

    def test_an_action_must_apply_and_its_cost_is_its_commands(self):
        text = gzip.decompress(SAMPLE.read_bytes()).decode()
        text = text.replace('"/uniform"', '"viewfs://all/uniform"')
        found = self.json("explain - --layout", LAYOUT, stdin=text)
        self.assertIn("predicted_seconds", found["stages"][0])
        self.assertNotIn("scheduler", [x["action"] for x in found["advice"]])

        self.write("audit.log", "".join(opened(i, f"/data/f{i}", i) for i in range(20)))
        text = log(in_turn("a", 20, read=1), before=[event("ApplicationStart", App_ID="app-1")])
        advice = self.explain(text, "a" * 50, "--audit", "audit.log")["advice"]
        (more,) = (x for x in advice if x["action"] == "replicas")
        self.assertEqual(more["cost"], "storing 5.00 GB more")

    def test_tasks_that_share_a_block_each_read_their_part(self):
        tasks = in_turn(count=6, read=0.5, size=50 * MB)
        self.write("audit.log", "".join(opened(i, f"/data/f{i // 2}") for i in range(24)))
        (stage,) = self.explain(log(tasks), sorted("abcd" * 3), "--audit", "audit.log")["stages"]
        self.assertClose(stage["fit"]["disk_rate"]["mean"], 100 * MB, 1e-3)
        self.assertClose(stage["predicted_seconds"], 3, 1e-3)

    @unittest.skipUnless(os.environ.get("BERTH_HAS_LIBCURL") == "true", "needs libcurl")
    def test_only_the_inputs_directory_is_walked(self):
        asked = []
        server = StandIn(self, lambda request: asked.append(request.path) or Reply(status=404))
        text = log(in_turn(read=1), rdds=["hdfs://nn/a/bc/x,hdfs://nn/a/bc/y*"])
        for given, walked in (
            ("/", "/a/bc"),
            ("/a", "/a/bc"),
            ("/a/b", "/a/b"),
            ("/a/bc/x", "/a/bc/x"),
        ):
            asked.clear()
            self.call("explain - --layout", server.url + given, stdin=text, status=1)
            self.assertEqual({x.rstrip("/") for x in asked if x.startswith("/a")}, {walked})

    def test_a_log_gives_simulate_its_workers_and_tasks(self):
        """Each of two hosts has 3 blocks, which take 1 s to read and 2 s to compute."""
        self.explain(log(in_turn(read=1)), "ababab")
        self.write("layout.csv", self.read("layout.csv") + "/other,x,1000000000,c\n")
        self.write("log", log(in_turn("ab", 3, read=9, cpu=2), hosts="ab"))
        flags = "--hardware ideal --disk 100MB/s --policy opass --tasks log --workers log"
        self.assertClose(
            self.results(f"simulate layout.csv {flags}")["opass"]["makespan_seconds"]["mean"],
            9,
            1e-6,
        )
        self.refuses(1, "give it to berth explain", "simulate log")


class SimulatesAdvice(Case):
    def test_it_follows_the_bottleneck_and_counts_empty_nodes(self):
        flags = "simulate --nodes 16 --racks 4 --placement grown --new-nodes 25% --policy"
        page = self.prose(flags + " rank --uplink 1Gb/s")
        self.assertIn("rank: the uplink", page)
        self.assertIn("held back by a rack's uplink", page)
        self.assertNotRegex(page, "more replicas|faster disks|faster ones|more workers")
        self.assertIn("4 of the 16 nodes hold none of the data", page)
        self.assertNotRegex(self.prose("simulate --nodes 16"), "held back|none of the data")
        page = self.prose("simulate --nodes 32 --racks 4 --uplink 1Gb/s --shuffle 100% --runs 1")
        self.assertIn("or a smaller shuffle", page)
        idle = "--add-nodes 100 --compute 5s --node-wait 100s"
        self.assertIn("while most stand idle", self.prose(f"{flags} spark {idle} --blocks 600"))


if __name__ == "__main__":
    main()
