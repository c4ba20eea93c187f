"""The shuffle and the reducers."""

import gzip
import json

from support import CORPUS, POLICIES, ROOT, Case, layout, main, mean, needs_corpus

IDEAL = "--hardware ideal --disk 100MB/s --runs 1"


class Shuffle(Case):
    def one(self, words):
        return self.json(words)["results"][0]

    def test_one_node_by_hand(self):
        # Two tasks read for 1 s and spill for 0.5 s. One reducer fetches for 1 s, computes for 2 s
        # and writes 40 MB.
        self.write("l.csv", layout("a a"))
        result = self.one(
            f"simulate l.csv {IDEAL} --policy rank --shuffle 50% --reduce-compute 20ms/MB "
            "--write 20% --write-replicas 1"
        )
        for metric, value in [
            ("map_seconds", 3),
            ("mean_fetch_seconds", 1),
            ("makespan_seconds", 6.4),
            ("shuffled_bytes", 1e8),
            ("written_bytes", 4e7),
            ("idle_share", 0),
        ]:
            self.assertClose(mean(result, metric), value)

    def test_slices_take_as_long_as_all_to_all(self):
        # From each task to each reducer, 15/16 of a node's 4 GB cross its link, or 3/4 of a rack's
        # 16 GB its uplink.
        job = (
            "simulate --nodes 16 --blocks 640 --block-size 100MB --hardware nvme --latency 0 "
            "--policy opass --runs 3 --shuffle 100% --reducers 1280 "
        )
        for links, seconds in [
            ("--nic 100MB/s", 37.5),
            ("--nic unlimited --racks 4 --uplink 100MB/s", 120),
        ]:
            result = self.one(job + links)
            reducing = mean(result, "makespan_seconds") - mean(result, "map_seconds")
            self.assertClose(reducing, seconds, 0.07)

    def test_every_policy_moves_every_byte_within_the_bound(self):
        self.write(
            "jobs.tsv",
            "a\t0\t0\t3000000000\t700000001\t5\nb\t1\t1\t900000000\t0\t5\nc\t2\t1\t5\t3\t0\n",
        )
        for words, moved in [
            ("--tasks jobs.tsv --shuffle recorded --write 10% --early-close", 700000004),
            ("--tasks jobs.tsv --shuffle recorded --reducers 50 --join 2@3s", 700000004),
            ("--blocks 50 --shuffle 3MB --reduce-compute exponential:2s --storage shared", 150e6),
            ("--blocks 50 --block-size 10MB --shuffle 300% --write 1MB --slow-disks 2@1s", 1500e6),
        ]:
            found = self.results(
                f"simulate --nodes 6 --runs 2 {words} --policy", ",".join(POLICIES)
            )
            for result in found.values():
                self.assertClose(mean(result, "shuffled_bytes"), moved, 1e-7)
                self.assertLessEqual(
                    mean(result, "lower_bound_seconds"), mean(result, "makespan_seconds")
                )

    def test_a_job_ends_with_its_reducers(self):
        self.write("jobs.tsv", "a\t0\t0\t100000000\t100000000\t0\nb\t50\t50\t100000000\t0\t0\n")
        result = self.one(
            f"simulate --tasks jobs.tsv --nodes 1 {IDEAL} --policy spark --shuffle recorded"
        )
        self.assertClose(mean(result, "mean_job_seconds"), (3 + 1) / 2)

    def test_an_event_log_gives_the_bytes(self):
        with gzip.open(ROOT / "data/spark/events.gz", "rt") as lines:
            events = [json.loads(line) for line in lines]
        written = 0
        for metrics in (event.get("Task Metrics") for event in events):
            if metrics and metrics["Input Metrics"]["Bytes Read"]:
                metrics["Shuffle Write Metrics"]["Shuffle Bytes Written"] = 1234567
                written += 1234567
        self.write("events", "".join(json.dumps(event) + "\n" for event in events))
        result = self.one(
            f"simulate {ROOT}/data/spark/fsck.txt --tasks events --policy spark --shuffle recorded"
        )
        self.assertClose(mean(result, "shuffled_bytes"), written, 1e-6)

    @needs_corpus
    def test_a_rumen_trace_gives_bytes_and_reducers(self):
        path = CORPUS / "traces/rumen-gridmix-trace_12m.json.gz"
        with gzip.open(path, "rt") as trace:
            text = trace.read().lstrip()
        while True:
            job, end = json.JSONDecoder().raw_decode(text)
            text = text[end:].lstrip()
            if job["reduceTasks"] and any(m["preferredLocations"] for m in job["mapTasks"]):
                break
        words = f"simulate {path} --job {job['jobID']} --policy spark --runs 1 --shuffle recorded"
        fetched = sum(task["inputBytes"] for task in job["reduceTasks"])
        self.assertClose(mean(self.one(words), "shuffled_bytes"), fetched, 1e-6)
        self.assertIn(f"Shuffle {len(job['reduceTasks'])} reducer", self.prose(words))

    def test_the_timeline_has_the_reducers(self):
        self.out("simulate --nodes 3 --policy rank --shuffle 10% --reducers 7 --timeline t.json")
        names = [event["name"] for event in json.loads(self.read("t.json"))["traceEvents"]]
        self.assertEqual((names.count("fetch"), names.count("reduce")), (7, 7))

    def test_the_assumptions_say_when_there_is_none(self):
        for sweep in "", " --vary nic=1Gb/s,10Gb/s":
            self.assertIn("no shuffle", self.prose("simulate --nodes 3" + sweep))
            self.assertNotIn("no shuffle", self.prose("simulate --nodes 3 --shuffle 1%" + sweep))

    def test_refusals(self):
        self.refuses(2, "without --shuffle", "simulate --reducers 3")
        self.refuses(2, "needs a SWIM or Rumen trace", "simulate --shuffle recorded")
        self.refuses(2, "percentage", "simulate --shuffle 0.5")
        self.refuses(2, "--fail", "simulate --shuffle 5% --fail 1@1s")
        self.refuses(2, "--write-only", "simulate --shuffle 5% --write-only")
        self.refuses(1, "10 million reducers", "simulate --shuffle 1PB")


if __name__ == "__main__":
    main()
