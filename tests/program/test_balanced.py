"""The plans of `balanced`, as the engine times them."""

from itertools import product

from support import CORPUS, ROOT, Case, main, mean, needs_corpus

STATIC = "rank,random,opass,stable,optimal"


class Balanced(Case):
    def over_bound(self, *words):
        result = self.results(*words, "--policy=balanced", "--runs=2", "--foresight")["balanced"]
        return mean(result, "makespan_seconds") / mean(result, "lower_bound_seconds")

    def assertNotBehind(self, flags, rivals=STATIC):
        results = self.results(f"simulate --runs 4 --foresight --policy balanced,{rivals} {flags}")
        times = {name: mean(result, "makespan_seconds") for name, result in results.items()}
        self.assertLessEqual(times.pop("balanced"), 1.02 * min(times.values()), flags)

    def test_meets_the_bound_on_disks_that_lose_rate_when_shared(self):
        self.assertLess(self.over_bound("simulate", ROOT / "data/cluster.csv"), 1.01)
        self.assertLess(self.over_bound("simulate --blocks 6400 --size-spread 0.5"), 1.03)

    @needs_corpus
    def test_meets_the_bound_on_a_real_job(self):
        trace = CORPUS / "traces/rumen-mumak-19-jobs.trace.json.gz"
        self.assertLess(self.over_bound("simulate", trace), 1.01)

    def test_is_near_the_bound_on_ideal_hardware(self):
        for placement, replicas, spread in product(
            ["uniform", "skewed", "grown"], [1, 2, 3], [0, 0.5]
        ):
            flags = f"--placement {placement} --replicas {replicas} --size-spread {spread}"
            self.assertLess(self.over_bound(f"simulate --hardware ideal {flags}"), 1.1, flags)

    def test_is_not_behind_another_plan(self):
        jobs = [
            "--compute 2s",
            "--compute exponential:1s --speed uniform:0.5:2 --size-spread 0.5",
            "--compute 1s --racks 4 --uplink 60MB/s",
            "--inputs 30MB,20MB,10MB",
        ]
        for hardware, placement, job in product(
            ["hdd", "marmot"], ["hdfs", "skewed", "grown", "writer"], jobs
        ):
            self.assertNotBehind(f"--nodes 16 --hardware {hardware} --placement {placement} {job}")

    def test_is_not_behind_when_one_node_holds_everything(self):
        for job in ["--compute 20s --blocks 640", "--compute 2s --blocks 64"]:
            self.assertNotBehind(f"--nodes 32 --placement writer --replicas 1 {job}")

    def test_is_not_behind_delay_or_spark_where_workers_outnumber_disks(self):
        for job in [
            "--nodes 20 --racks 4 --blocks 4000 --new-nodes 25% --disks 12 --disk 180MB/s"
            " --nic 25Gb/s --compute 20ms/MB --uplink 2.5Gb/s",
            "--nodes 8 --racks 2 --blocks 1600 --disks 1 --nic 1Gb/s --uplink 2Gb/s"
            " --compute 60ms/MB --disk-shared 1 --size-spread 50%",
            "--nodes 16 --racks 2 --blocks 896 --replicas 1 --nic 1Gb/s --compute 20ms/MB"
            " --disk-shared 1 --new-nodes 50% --size-spread 50%",
        ]:
            self.assertNotBehind(f"--workers-per-node 24 {job}", "delay,spark")

    def test_is_not_behind_where_links_are_full(self):
        job = "--placement grown --inputs 30MB,20MB,10MB --compute 0.1s"
        self.assertNotBehind(f"--hardware nvme --nodes 32 --blocks 5760 {job}")

    def test_is_not_behind_on_mixed_disks(self):
        job = "--placement grown --replicas 1 --compute exponential:2s --size-spread 0.5"
        self.assertNotBehind(f"--nodes 32 --hardware ideal --mix marmot {job}")

    def test_spreads_reads_of_shared_storage_over_the_uplinks(self):
        self.assertNotBehind("--nodes 32 --storage shared --compute 2s --racks 4 --uplink 100MB/s")

    def test_takes_readers_of_shared_storage_out_of_step(self):
        storage = "--nodes 32 --storage shared --storage-servers 4 --storage-rate 100Gb/s"
        for job in ["--compute 2s", "--compute 0.1s --inputs 30MB,20MB,10MB"]:
            self.assertNotBehind(f"{storage} {job}")

    def test_is_not_behind_on_a_few_unequal_blocks(self):
        self.assertNotBehind("--hardware marmot --nodes 8 --blocks 16 --racks 4 --size-spread 0.5")


if __name__ == "__main__":
    main()
