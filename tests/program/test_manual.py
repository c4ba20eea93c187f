"""The docs' sample files, and their commands for Slurm and MPI."""

import json
import unittest

from launcher import MPIRUN_ISOLATED
from manual import sample
from support import Case, can_launch, main, rows

STUDY = "policy: [rank, delay]\nruns: 9\nvary:\n  nodes: [4, 7]\n"
# In place of Slurm: sbatch --array=FIRST-LAST --wait --wrap SCRIPT
SBATCH = """[[ $1 =~ ^--array=([0-9]+)-([0-9]+)$ && "$2 $3" == "--wait --wrap" ]] &&
    for i in $(seq "${BASH_REMATCH[@]:1}"); do SLURM_ARRAY_TASK_ID=$i sh -c "$4"; done"""


class Files(Case):
    def test_the_layout_has_a_missing_block_and_an_empty_node(self):
        done = self.call("inspect - --csv", stdin=sample("layout-csv"))
        held = {row["node"]: (row["rack"], int(row["bytes"])) for row in rows(done.stdout)}
        self.assertEqual(held, {"n1": ("/r1", 2**27), "n2": ("/r2", 2**27), "n3": ("/r2", 0)})
        self.assertIn("b2", done.stderr)

    def test_the_tasks_are_one_join_of_two_files(self):
        self.write("l.csv", "block,bytes,node,file\na,1,n,/data/left\nb,1,n,/data/right\nc,1,n,/c")
        plan = rows(self.out("plan l.csv --tasks -", stdin=sample("tasks-csv")))
        self.assertEqual(sorted((x["task"], x["block"]) for x in plan), [("join", x) for x in "ab"])
        self.assertEqual(sum(float(read["compute"]) for read in plan), 2.5)


class Sweeps(Case):
    def setUp(self):
        super().setUp()
        self.write("study.yaml", STUDY)

    def test_a_job_array(self):
        merged = self.shell(sample("job-array"), sbatch=SBATCH)
        self.assertEqual(json.loads(merged), self.json("simulate --scenario study.yaml"))
        self.assertEqual(len(list(self.dir.glob("runs/*.runs"))), 32)

    @unittest.skipUnless(can_launch(), "needs berth-mpi.so, mpirun and a private network")
    def test_ranks(self):
        self.shell(sample("mpi-sweep", {"-n 64": "-n 2"}), mpirun=MPIRUN_ISOLATED)
        self.assertEqual(self.read("result.txt"), self.out("simulate --scenario study.yaml"))


if __name__ == "__main__":
    main()
