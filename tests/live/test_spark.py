"""The Spark jar on real Spark and real HDFS: results, and who served the bytes. Never times.

BERTH_SPARK=4 runs them on Spark 4, and BERTH_YARN=1 on YARN."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
import zipfile
from collections import Counter
from pathlib import Path

from manual import sample

sys.path.append(str(Path(__file__).resolve().parents[2] / "integrations/spark/testbed"))
from rig import JAR, PLUGIN, VERSIONS, Rig, build_jar  # noqa: E402

FILES, SIZE = 24, 65536
PYSPARK = """import zlib
from pyspark import SparkContext
context = SparkContext()
print(context.textFile("/data", 1).map(lambda line: zlib.crc32(line.encode())).sum())
"""


class Spark(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        build_jar()
        state = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.rig = rig = Rig(state, VERSIONS[os.environ.get("BERTH_SPARK", "3.5")])
        cls.addClassCleanup(rig.close)
        rig.start_hdfs(2)
        cls.sum = rig.write("/data/part", FILES, SIZE)
        rig.start_spark(on_yarn="BERTH_YARN" in os.environ)

    def check(self, run, scheduled, share=1):
        """`scheduled` is each stage's number of tasks under Berth."""
        self.assertEqual(run.result, self.sum * share)
        self.assertNotRegex(run.log, "Berth (is off|leaves)|Starting task")
        lines = re.findall(r"Berth scheduled (\d+) of \1 tasks", run.log)
        self.assertEqual(sorted(map(int, lines)), scheduled, run.log)

    def test_jobs_of_every_kind(self):
        with self.rig.application(*PLUGIN, "--conf", "spark.scheduler.mode=FAIR") as spark:
            spark.run("await 2")
            self.check(spark.run("text /data"), [FILES])
            self.check(spark.run("packed /data"), [8])
            self.check(spark.run("two /data"), [FILES // 2] * 2)
            self.check(spark.run("flaky /data"), [FILES])
            self.check(spark.run("barrier /data/part0000[0-5]"), [], 6 / FILES)
            self.check(spark.run("text /data spark.berth.enabled=false"), [])
            self.check(spark.run("cached /data spark.berth.enabled=true"), [FILES])
            self.check(again := spark.run("cached /data"), [])
            self.assertEqual(again.reads, [])
            spark.run("convert /data")
            for form, old_sources in ("parquet", "parquet"), ("orc", "orc"), ("parquet", "csv"):
                run = spark.run(f"{form} /data spark.sql.sources.useV1SourceList={old_sources}")
                self.check(run, [8])
            self.check_replicas(spark)
            self.check_losses(spark)

    def check_replicas(self, spark):
        """Both nodes hold every block, so HDFS by itself serves each task from its own node. Berth
        also reads from the other when the task's own disk is busy, and its log says how often."""
        self.rig.hdfs("throttle", f"rate={4 * SIZE}", "slow=127.0.0.2")
        runs = [spark.run("text /data") for _ in range(3)]
        for run in runs:
            self.check(run, [FILES])
            self.assertEqual(set(Counter(read.block for read in run.reads).values()), {1})
            local = sum(read.source == read.reader for read in run.reads)
            self.assertIn(f"; {local} began on their own host", run.log)
        self.assertLess(min(run.local_share for run in runs), 1)
        self.assertEqual(spark.run("text /data spark.berth.enabled=false").local_share, 1)

    def check_losses(self, spark):
        self.rig.hdfs("throttle")
        if self.rig.master != "yarn":
            self.rig.kill_an_executor()
        self.rig.hdfs("crash", "127.0.0.3")
        try:
            run = spark.run("text /data spark.berth.enabled=true")
        finally:
            self.rig.hdfs("revive", "127.0.0.3")
        self.check(run, [FILES])
        self.assertEqual({read.source for read in run.reads}, {"127.0.0.2"})

    def test_dynamic_allocation_speculation_and_exclusion(self):
        settings = [
            "dynamicAllocation.enabled=true",
            "dynamicAllocation.shuffleTracking.enabled=true",
            "dynamicAllocation.executorIdleTimeout=4s",
            "executor.cores=4",
            "speculation=true",
            "excludeOnFailure.enabled=true",
            "excludeOnFailure.task.maxTaskAttemptsPerNode=1",
            "task.maxFailures=2",
        ]
        flags = [word for setting in settings for word in ("--conf", f"spark.{setting}")]
        with self.rig.application(*PLUGIN, *flags) as spark:
            spark.run("await 0")
            self.assertEqual(spark.run("stuck /data").result, self.sum)
            spark.run("await 0")
            self.assertEqual(spark.run("badhost /data").result, self.sum)
        log = spark.log.read_text()
        self.assertNotIn("Berth is off", log)
        self.assertEqual(len(re.findall("Berth scheduled [1-9]", log)), 2, log)

    def pyspark(self, jar=JAR):
        """The manual's commands."""
        (self.rig.state / "job.py").write_text(PYSPARK)
        submit = shlex.join(self.rig.submit("--total-executor-cores", "2"))
        changes = {"integrations/spark/target/berth-spark.jar": jar, "spark-submit": submit}
        script = sample("spark-jar", changes | {"integrations/spark ": f"{JAR.parents[1]} "})
        done = subprocess.run(
            ["bash", "-ec", script],
            cwd=self.rig.state,
            env=self.rig.environment,
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertRegex(done.stdout, rf"(?m)(?<!\d){self.sum}$")
        return re.findall(r"Berth [a-z].*", done.stdout + done.stderr)

    def test_pyspark(self):
        (line,) = self.pyspark()
        self.assertIn(f"scheduled {FILES} of {FILES} tasks", line)

    def test_a_library_that_will_not_load(self):
        broken = self.rig.state / "broken.jar"
        with zipfile.ZipFile(JAR) as whole, zipfile.ZipFile(broken, "w") as out:
            for name in whole.namelist():
                out.writestr(name, b"no library" if name.endswith(".so") else whole.read(name))
        (line,) = self.pyspark(broken)
        self.assertIn("Berth is off, and Spark schedules as usual", line)
