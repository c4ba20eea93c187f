"""Check what the example master prints: test_master.py PROGRAM"""

import re
import subprocess
import sys
import unittest


class Master(unittest.TestCase):
    def setUp(self) -> None:
        self.output = subprocess.check_output([sys.argv[1]], text=True, timeout=20)

    def test_every_task_is_done_once(self) -> None:
        tasks = re.findall(r"finished task (\d+)", self.output)
        self.assertCountEqual(map(int, tasks), range(12))
        self.assertTrue(self.output.endswith(f"the total is {sum(range(12_000))}\n"), self.output)

    def test_the_dead_workers_task_is_done_elsewhere(self) -> None:
        before, task, after = re.split(r"cedar died in task (\d+)\n", self.output)
        self.assertNotIn("cedar", before + after)
        self.assertRegex(after, rf" finished task {task}\b")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
