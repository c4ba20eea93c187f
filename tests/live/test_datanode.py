"""The DataNode's jar. scripts/test-datanode has its long tests, and Hadoop's own."""

import subprocess

from fixture import ROOT, Case


class Killed(Case):
    def test_write_kill_read_and_unpack(self):
        command = [ROOT / "scripts/test-datanode", "KillTest"]
        done = subprocess.run(command, capture_output=True, text=True)
        self.assertIn("KillTest: 1 passed, 0 failed", done.stdout, done.stderr)
