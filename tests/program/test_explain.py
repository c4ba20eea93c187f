"""berth explain: the forms of a log, the limits that it names, the fit and the advice."""

import gzip
import json
import os
import random
import sys
import unittest
import zipfile
from collections import Counter

from support import CORPUS, ROOT, Case, main, rows

sys.path.insert(0, str(ROOT / "tests/live"))
from stand_in import Reply, StandIn

SAMPLE, LAYOUT = ROOT / "data/spark/events.gz", ROOT / "data/spark/fsck.txt"
TEXT = gzip.decompress(SAMPLE.read_bytes())
LINES = TEXT.splitlines(keepends=True)
PACKED = [ROOT / f"tests/program/data/events.{x}" for x in ("lz4", "snappy", "zstd")]  # by Spark
HOSTS, MB, START = ["a", "b", "c", "d"], 10**6, 1_700_000_000_000


def event(name, **members):
    return {"Event": "SparkListener" + name} | {k.replace("_", " "): v for k, v in members.items()}


def task(
    host, at, read=0, cpu=0, start=0, fetch=0, size=100 * MB, place="NODE_LOCAL", why="Success"
):
    run = read + cpu + fetch
    info = {"Host": host, "Locality": place, "Launch Time": START + round(1000 * at)}
    info["Finish Time"] = START + round(1000 * (at + start + run))
    metrics = {
        "Executor Run Time": round(1000 * run),
        "Executor CPU Time": round(1e9 * cpu),
        "Input Metrics": {"Bytes Read": size},
        "Shuffle Read Metrics": {"Fetch Wait Time": round(1000 * fetch)},
    }
    return event(
        "TaskEnd", Stage_ID=1, Task_End_Reason={"Reason": why}, Task_Info=info, Task_Metrics=metrics
    )


def in_turn(hosts=HOSTS, count=5, **times):
    each = sum(times.get(x, 0) for x in ("read", "cpu", "start", "fetch"))
    return [task(host, i * each, **times) for host in hosts for i in range(count)]


def log(tasks, rdds=("/data",), hosts=HOSTS, settings=None, before=(), metrics=(), after=()):
    """One stage, on a slot of each host."""
    stage = {"Stage ID": 1, "RDD Info": [{"Name": x} for x in rdds], "Submission Time": START}
    stage["Completion Time"] = max(x["Task Info"]["Finish Time"] for x in tasks)
    stage["Accumulables"] = [{"ID": x} for x in metrics]
    events = [event("EnvironmentUpdate", Spark_Properties=settings or {}), *before]
    events += [executor(host, host, 0) for host in hosts]
    for number, each in enumerate(tasks):
        each["Task Info"] |= {"Task ID": 100 + number, "Index": number}
    events += [*tasks, event("StageCompleted", Stage_Info=stage), *after]
    return "".join(json.dumps(x) + "\n" for x in events)


def executor(name, host, at):
    info = {"Host": host, "Total Cores": 1}
    return event("ExecutorAdded", Timestamp=START + 1000 * at, Executor_ID=name, Executor_Info=info)


def opened(number, path, at=0, app="app-1"):
    """A line of the audit log, for the task with this place in its list."""
    return (
        f"2024-05-01 08:30:{at:06.3f} INFO FSNamesystem.audit: allowed=true\tugi=u (auth:SIMPLE)\t"
        f"ip=/10.0.0.1\tcmd=open\tsrc={path}\tdst=null\tperm=null\tproto=rpc\t"
        f"callerContext=SPARK_TASK_{app}_JId_0_SId_1_0_TId_{100 + number}_0\n"
    )


def counts(found):
    return found["tasks"], found["hosts"], found["input_bytes"]


class Forms(Case):
    def put(self, name, data):
        (self.dir / name).parent.mkdir(exist_ok=True)
        (self.dir / name).write_bytes(data)
        return name

    def same(self, path):
        self.assertEqual(self.json("explain", path), self.json("explain", SAMPLE))

    def parts(self):
        return {f"events_{i + 1}_app": b"".join(LINES[12 * i : 12 * i + 12]) for i in range(12)}

    def test_the_sums_are_those_of_another_parser(self):
        ends = [x for x in map(json.loads, LINES) if x["Event"] == "SparkListenerTaskEnd"]
        found = self.json("explain", SAMPLE)
        self.assertEqual(counts(found), (60, 6, 60 << 20))
        metrics, (stage,) = [x["Task Metrics"] for x in ends], found["stages"]
        cpu = sum(x["Executor CPU Time"] / 1e9 + x["JVM GC Time"] / 1e3 for x in metrics)
        run = sum(x["Executor Run Time"] / 1e3 for x in metrics)
        self.assertClose(stage["cpu_seconds"], cpu, 1e-3)
        self.assertClose(stage["reading_seconds"], run - cpu, 1e-3)
        self.assertEqual((stage["id"], stage["limit"], stage["paths"]), (90, "disks", ["/uniform"]))
        self.assertEqual(rows(self.out("explain --csv", SAMPLE))[0]["limit"], "disks")

    def test_logs_of_the_oldest_and_the_newest_spark(self):
        """Each reads the same text as an RDD and as a DataFrame."""
        for version in "2.4.8", "4.3.0":
            path = ROOT / f"tests/program/data/spark-{version}.gz"
            events = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
            ends = [x["Task Metrics"] for x in events if x["Event"] == "SparkListenerTaskEnd"]
            size = sum(x["Input Metrics"]["Bytes Read"] for x in ends)
            found = self.json("explain", path)
            self.assertEqual(
                (found["spark_version"], *counts(found)), (version, len(ends), 1, size)
            )
            scans = sorted(x["paths"] for x in found["stages"] if x["input_bytes"])
            self.assertEqual(scans, [["/input/text"], ["file:/input/text"]])

    def test_each_codec_and_other_spellings(self):
        sorted_keys = "\r\n".join(json.dumps(json.loads(x), sort_keys=True) for x in LINES)
        for path in [
            *PACKED,
            self.put("plain", TEXT),
            self.put("wide", sorted_keys.encode("utf-16")),
        ]:
            self.same(path)
        self.assertEqual(self.json("explain -", stdin=TEXT.decode())["tasks"], 60)

    def test_a_log_that_is_cut_gives_the_tasks_so_far(self):
        for data in [TEXT, *(x.read_bytes() for x in [SAMPLE, *PACKED])]:
            found = self.json("explain", self.put("cut", data[: len(data) * 3 // 4]))
            self.assertTrue(10 < found["tasks"] < 60, found["tasks"])

    def test_damage_is_refused(self):
        data = bytearray(PACKED[0].read_bytes())
        data[data.index(b"3.5.3")] = ord("4")
        self.refuses(1, "the lz4 file is damaged", "explain", self.put("bad", data))
        self.put("bad", b"".join([*LINES[:20], LINES[20][:99] + b"\n", *LINES[21:]]))
        self.refuses(1, "bad:21: this line is not a whole event", "explain bad")
        self.refuses(1, "not a Spark event log", "explain", LAYOUT)
        self.refuses(1, "has no events", "explain", self.put("empty", b""))
        self.refuses(1, "not a rolling log", "explain .")
        self.refuses(
            1, "the zip is damaged", "explain", self.put("zip", b"PK\3\4" + bytes(range(1, 99)))
        )
        self.refuses(2, "--nic needs a layout", "explain --nic 1Gb/s", SAMPLE)

    def test_directories(self):
        for name, data in (
            self.parts() | {"appstatus_app": b"", ".events_1_app.crc": b"x"}
        ).items():
            self.put(f"rolling/{name}", data)
        self.same("rolling")
        self.put("rolling/events_2_app.compact", b"".join(LINES[:24]))
        self.same("rolling")
        self.put("bricks/eventlog-2024-01-01--10-00.gz", gzip.compress(b"".join(LINES[:70])))
        self.put("bricks/eventlog", b"".join(LINES[70:]))
        self.same("bricks")

    def test_zips(self):
        rolling = {f"eventlog_v2_app/{k}": v for k, v in sorted(self.parts().items())}
        for members in [
            {"app.lz4": PACKED[0].read_bytes()},
            {"app_2": TEXT, "app_1": b"".join(LINES[:50])},
            {"eventlog_v2_app/": b"", "eventlog_v2_app/appstatus_app": b""} | rolling,
        ]:
            with zipfile.ZipFile(self.dir / "logs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
                for name, data in members.items():
                    archive.writestr(name, data)
            self.same("logs.zip")

    @unittest.skipUnless(os.environ.get("BERTH_HAS_LIBCURL") == "true", "needs libcurl")
    def test_urls(self):
        files = {f"/rolling/{k}": v for k, v in self.parts().items()} | {
            "/one": SAMPLE.read_bytes()
        }

        def answer(request):
            if "data" in request.query:
                return Reply(files[request.path])
            if request.query["op"] == "OPEN":
                return Reply(
                    status=307, headers={"Location": f"http://{server.name}{request.target}&data=1"}
                )
            names = [""] if request.path in files else sorted(self.parts())
            status = {
                "type": "FILE",
                "length": 1,
                "blockSize": 1,
                "replication": 1,
                "permission": "644",
            }
            listing = {"FileStatuses": {"FileStatus": [status | {"pathSuffix": x} for x in names]}}
            batch = {"DirectoryListing": {"partialListing": listing, "remainingEntries": 0}}
            return Reply(batch if request.query["op"] == "LISTSTATUS_BATCH" else listing)

        server = StandIn(self, answer)
        self.same(server.url + "/one")
        self.same(server.url + "/rolling")

    def test_any_json_is_passed_over(self):
        rng = random.Random(1)

        def value(depth):
            text = "".join(rng.choices('"\\{}[],: é' + "x" * 20, k=rng.randrange(50)))
            items = [value(depth - 1) for _ in range(rng.randrange(4) if depth else 0)]
            return rng.choice(
                [text, -1.5e30, None, items, {text + str(i): x for i, x in enumerate(items)}]
            )

        tasks = [{"x": value(4), "y": [value(4)]} | x for x in in_turn(count=100, read=1)]
        self.assertEqual(counts(self.json("explain -", stdin=log(tasks))), (400, 4, 40_000 * MB))

    @unittest.skipUnless(CORPUS, "needs BERTH_CORPUS")
    def test_real_logs(self):
        for name, expected in {
            "gpu_oom_eventlog.zstd": (12303, 2, 198068283339),
            "nds_q72_dataproc_2_2.zstd": (13504, 4, 18367893385),
            "tasks_executors_fail_compressed_eventlog.zstd": (8577, 6, 0),
            "eventlog_v2_local-1623876083964": (2801, 1, 0),
            "truncated_eventlog": (21, 1, 0),
        }.items():
            found = self.json("explain", CORPUS / "spark/public" / name)
            self.assertEqual(counts(found), expected)
            self.assertIn("locality is not the problem", found["advice"][0]["how"])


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
        idle = "--add-nodes 100 --compute 5s --node-wait 100s"
        self.assertIn("while most stand idle", self.prose(f"{flags} spark {idle} --blocks 600"))


if __name__ == "__main__":
    main()
