"""The DataNode's jar. scripts/test-datanode has its long tests, and Hadoop's own."""

import subprocess

import test_apply
from fixture import class_cluster
from support import ROOT, Case


class Killed(Case):
    def test_write_kill_read_and_unpack(self):
        command = [ROOT / "scripts/test-datanode", "KillTest", "NamesTest"]
        done = subprocess.run(command, capture_output=True, text=True)
        self.assertIn("KillTest: 1 passed, 0 failed", done.stdout, done.stderr)
        self.assertIn("NamesTest: 1 passed, 0 failed", done.stdout, done.stderr)


class Moved(test_apply.Moves):
    @classmethod
    def setUpClass(cls):
        cls.own = class_cluster(cls, "--nodes", 2, "--racks", 1, "--chunk-store")

    def cluster(self):
        return self.own

    def test_apply_moves_a_block_from_one_store_to_another(self):
        self.put("file", [0])
        text = self.hdfs.run("dfs", "-checksum", f"{self.home}/file")
        (block,) = self.holders()
        self.moves([block, 0, 1])
        self.apply("--execute")
        self.assertEqual(self.holders(), {block: [self.node[1]]})
        self.assertEqual(self.hdfs.run("dfs", "-checksum", f"{self.home}/file"), text)
        self.assertEqual(int(self.hdfs.run("read", f"{self.home}/file")), test_apply.BLOCK)
        stored = self.hdfs.dir / "storage/data/data2"
        (path,) = stored.rglob(f"{block}.{test_apply.BLOCK}")
        self.assertEqual(path.read_bytes()[:8], b"\x89BerthCS")
