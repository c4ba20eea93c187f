"""The WebHDFS client's operations, on real Hadoop."""

import json
import random

from calling import webhdfs
from fixture import MIB, LiveCase

DATA = random.Random(1).randbytes(2 * MIB + 777)


class Operations(LiveCase):
    def test_every_port_of_the_cluster_is_on_loopback(self):
        self.hdfs.run("httpfs")
        self.assertEqual(self.hdfs.listening_hosts(), {"127.0.0.1"})

    def test_what_is_written_is_what_hadoop_holds_and_what_is_read(self):
        for body in ("@file", "@stream"):
            name = f"/{body[1:]} a=b,%20+é;#?&"
            webhdfs(self.url + name, "PUT", "CREATE", body, data=DATA)
            webhdfs(self.url + name, "POST", "APPEND", body, data=b"end")
            self.assertEqual(webhdfs(self.url + name, "GET", "OPEN"), DATA + b"end")
            webhdfs(self.url + name, "PUT", "RENAME", f"destination={self.home}/a &b")
            self.hdfs.run("dfs", "-get", "-f", f"{self.home}/a*", self.dir / "copy")
            self.assertEqual((self.dir / "copy").read_bytes(), DATA + b"end")
            reply = webhdfs(self.url + "/a &b", "DELETE", "DELETE")
            self.assertEqual(json.loads(reply), {"boolean": True})

    def test_a_range_and_an_empty_file(self):
        webhdfs(self.url + "/f", "PUT", "CREATE", "@file", data=DATA)
        piece = webhdfs(self.url + "/f", "GET", "OPEN", f"offset={MIB - 5}", "length=10")
        self.assertEqual(piece, DATA[MIB - 5 : MIB + 5])
        webhdfs(self.url + "/empty", "PUT", "CREATE")
        self.assertEqual(webhdfs(self.url + "/empty", "GET", "OPEN"), b"")

    def test_exceptions_of_either_step_have_their_type(self):
        self.hdfs.write(self.home + "/f", bytes=5)
        for name, words, cause in (
            ("/none", ["GET", "OPEN"], r"\[FileNotFoundException\].* at the NameNode"),
            ("/f", ["PUT", "CREATE", "@file"], r"\[FileAlreadyExistsException\].* at the DataNode"),
            ("/f", ["GET", "NONSENSE"], r"\[IllegalArgumentException\]"),
        ):
            self.assertRegex(webhdfs(self.url + name, *words, data=DATA, fails=True), cause)
