"""The forms in which Spark stores an event log."""

import gzip
import json
import os
import random
import sys
import unittest
import zipfile

from event_logs import LAYOUT, MB, SAMPLE, in_turn, log
from support import CORPUS, ROOT, Case, main, rows

sys.path.insert(0, str(ROOT / "tests/live"))
from stand_in import Reply, StandIn

TEXT = gzip.decompress(SAMPLE.read_bytes())
LINES = TEXT.splitlines(keepends=True)
PACKED = [ROOT / f"tests/program/data/events.{x}" for x in ("lz4", "snappy", "zstd")]  # by Spark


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
            said = "no problem of locality" if "gpu" in name else "locality is not the problem"
            self.assertIn(said, found["advice"][0]["how"])


if __name__ == "__main__":
    main()
