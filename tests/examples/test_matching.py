"""Check what the matching example prints: test_matching.py PROGRAM"""

import re
import subprocess
import sys
import unittest

HOLDS = {"ash": {0, 1, 2, 4, 5, 7}, "birch": {0, 3, 4, 6, 7}, "cedar": {1, 3, 5, 6}, "oak": {2}}


class Matching(unittest.TestCase):
    def setUp(self) -> None:
        self.output = subprocess.check_output([sys.argv[1]], text=True)
        self.reads = [
            (host, int(block), bool(remote))
            for host, blocks in re.findall(r"^(\w+) reads(.*)$", self.output, re.MULTILINE)
            for block, remote in re.findall(r"(\d+)(\(remote\))?", blocks)
        ]

    def test_every_host_gets_two_of_the_eight_blocks(self) -> None:
        self.assertCountEqual([block for _, block, _ in self.reads], range(8))
        self.assertCountEqual([host for host, _, _ in self.reads], 2 * list(HOLDS))

    def test_only_one_read_is_remote(self) -> None:
        """The fewest there can be: oak must read two blocks, and holds one."""
        for host, block, remote in self.reads:
            self.assertEqual(remote, block not in HOLDS[host])
        self.assertEqual([host for host, _, remote in self.reads if remote], ["oak"])
        self.assertIn("\n7 of 8 blocks are local\n", self.output)

    def test_the_cut_is_the_three_hosts_that_alone_hold_seven_blocks(self) -> None:
        self.assertTrue(self.output.endswith(": ash birch cedar\n"), self.output)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
