"""The mount, join and layouts through a real Router and a real HttpFS."""

import errno
import json
import os
import urllib.request

import test_mount
from calling import webhdfs
from fixture import MIB, class_cluster
from test_mount import MountCase, noise


class HttpFs(MountCase):
    def setUp(self):
        super().setUp()
        self.url = self.hdfs.run("httpfs").strip() + self.home

    test_tools = test_mount.Writing.test_cp_and_tar_make_plain_files
    test_changes = test_mount.Writing.test_append_truncate_and_rename
    test_edits = test_mount.Writing.test_a_lone_writer_leaves_its_edits_in_the_plain_file
    test_errors = test_mount.Writing.test_errors_are_exact
    test_sharing = test_mount.Sharing.test_writers_on_two_mounts_give_one_file
    test_snapshots = test_mount.Reading.test_a_snapshot_keeps_its_bytes_when_the_file_is_replaced

    def test_a_file_that_looks_like_a_redirect_is_only_a_file(self):
        self.hdfs.write(f"{self.home}/other", bytes=500)
        server = self.hdfs.url.replace("webhdfs:", "http:")
        text = json.dumps({"Location": f"{server}/webhdfs/v1{self.home}/other?op=OPEN"}).encode()
        webhdfs(self.url + "/f", "PUT", "CREATE", "@file", data=text)
        self.assertEqual((self.mount() / "f").read_bytes(), text)

    def test_nothing_is_moved_into_a_directory_that_is_in_the_way(self):
        here = self.mount(url=self.url.replace(self.home, "/webhdfs/v1" + self.home))
        for name in ("a", "b"):
            (here / name).mkdir()
        (here / "a/f").write_bytes(b"text")
        os.rename(here / "a", here / "b")
        self.assertEqual((os.listdir(here), self.stored("b/f")), (["b"], b"text"))

    def test_the_layout_is_the_name_node_s(self):
        self.hdfs.write(f"{self.home}/f", bytes=3 * MIB)
        through, direct = (
            [(x["block"], x["node"], x["rack"]) for x in self.layout(url) if x["block"]]
            for url in (self.url, self.hdfs.url + self.home)
        )
        self.assertEqual((len(through), through), (9, direct))


class Router(MountCase):
    """/second is in another nameservice than the rest, and each numbers its own files."""

    @classmethod
    def setUpClass(cls):
        cls.federated = class_cluster(cls, "--router", "--nodes", 6)

    def cluster(self):
        return self.federated

    def setUp(self):
        super().setUp()
        self.first, self.home = self.home, "/second" + self.home
        self.url = self.hdfs.url + self.home
        self.hdfs.run("dfs", "-mkdir", self.home)

    test_changes = test_mount.Writing.test_append_truncate_and_rename
    test_sharing = test_mount.Sharing.test_writers_on_two_mounts_give_one_file

    def test_every_port_is_on_loopback(self):
        self.assertEqual(self.hdfs.listening_hosts(), {"127.0.0.1"})

    def twins(self, data):
        """Makes the file f, and a stranger of the same id and length in the other nameservice."""

        def make(path, content):
            webhdfs(self.hdfs.url + path, "PUT", "CREATE", "@file", "overwrite=true", data=content)
            status = json.loads(webhdfs(self.hdfs.url + path, "GET", "GETFILESTATUS"))
            return status["FileStatus"]["fileId"]

        files = [(f"{self.home}/f", data), (f"{self.first}/stranger", b"?" * len(data))]
        ids = [make(*file) for file in files]
        while ids[0] != ids[1]:
            behind = ids.index(min(ids))
            ids[behind] = make(*files[behind])

    def test_a_stranger_with_the_same_id_is_never_read(self):
        self.twins(b"my own bytes")
        here = self.mount()
        self.assertEqual((here / "f").read_bytes(), b"my own bytes")
        os.truncate(here / "f", 6)
        self.assertEqual(self.stored("f"), b"my own")

    def test_nor_after_a_rename(self):
        data = noise(2 * MIB)
        self.twins(data)
        with open(self.mount() / "f", "rb", buffering=0) as file:
            self.assertEqual(file.read(10), data[:10])
            self.hdfs.run("dfs", "-mv", f"{self.home}/f", f"{self.home}/g")
            self.assertErrno(errno.ESTALE, os.pread, file.fileno(), 10, 2 * MIB - 10)

    def test_mv_between_nameservices(self):
        root = self.mount(url=self.hdfs.url)
        source, target = root / self.first[1:] / "f", root / self.home[1:] / "f"
        source.write_bytes(b"text")
        self.assertErrno(errno.EXDEV, os.rename, source, target)
        self.tool("mv", source, target)
        self.assertEqual(self.stored("f"), b"text")

    def test_its_fsck_is_whole(self):
        for path in (self.first, self.home):
            self.hdfs.write(f"{path}/f", bytes=2 * MIB)
        server = self.hdfs.url.replace("webhdfs:", "http:")
        for path in (self.first, self.home):
            query = f"ugi=root&files=1&blocks=1&locations=1&path={path}"
            with urllib.request.urlopen(f"{server}/fsck?{query}") as page:
                self.write("fsck.txt", page.read().decode())
            done = self.call("inspect fsck.txt --json")
            self.assertEqual((json.loads(done.stdout)["blocks"], done.stderr), (2, ""))
        cut = self.read("fsck.txt").partition("Federated FSCK ended")[0]
        self.assertIn("cut short", self.call("inspect -", stdin=cut).stderr)
