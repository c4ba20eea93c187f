"""berth mount and berth join, on a real HDFS, under the tools that people use."""

import array
import concurrent.futures
import errno
import functools
import json
import mmap
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import unittest
import urllib.parse
from pathlib import Path

from fixture import MIB, Cluster, LiveCase, wait_until
from launcher import ISOLATED, MPIRUN, MPIRUN_ISOLATED, can_isolate
from manual import sample
from support import BERTH, rows


@functools.cache
def obstacle():
    """Why nothing can be mounted here, or None."""
    said = subprocess.run([BERTH, "mount", "-", "-"], capture_output=True, text=True).stderr
    if "without FUSE" in said:
        return "this build has no FUSE; install libfuse3-dev"
    if not shutil.which("curl"):
        return "these tests check the stored bytes with curl; install it"
    if not shutil.which("fusermount3"):
        return "FUSE cannot mount here: fusermount3 is missing; install fuse3"
    try:
        os.close(os.open("/dev/fuse", os.O_RDWR))
    except OSError as error:
        return f"FUSE cannot mount here: /dev/fuse: {error.strerror}"
    return None


def unmount(directory):
    subprocess.run(["fusermount3", "-uzq", directory], capture_output=True)


def noise(length, seed=0):
    return random.Random(seed).randbytes(length)


class MountCase(LiveCase):
    def setUp(self):
        if obstacle():
            self.skipTest(obstacle())
        super().setUp()
        self.hdfs.run("dfs", "-mkdir", self.home)
        self.servers = {}

    def mount(self, *flags, url=None, env=None):
        directory = Path(tempfile.mkdtemp(dir=self.dir))
        command = [BERTH, "mount", url or self.url, directory, "--foreground", *flags]
        server = subprocess.Popen(command, stderr=subprocess.PIPE, env=env)
        self.servers[directory] = server
        self.addCleanup(self.end, directory)
        wait_until(lambda: server.poll() is not None or directory.is_mount())
        if server.poll() is not None:
            said = self.servers.pop(directory).communicate()[1].decode()
            (self.skipTest if "FUSE cannot mount" in said else self.fail)(said)
        return directory

    def end(self, directory):
        unmount(directory)
        if server := self.servers.pop(directory, None):
            try:
                said = server.communicate(timeout=30)[1].decode()
            finally:
                server.kill()
            self.assertEqual((server.returncode, said), (0, ""))

    def kill(self, directory):
        server = self.servers.pop(directory)
        server.kill()
        server.communicate()

    def tool(self, *command):
        done = subprocess.run(command, cwd=self.dir, capture_output=True, text=True, timeout=120)
        self.assertEqual((done.returncode, done.stderr), (0, ""), f"{command}\n{done.stdout}")
        return done.stdout

    def stored(self, name):
        """What any other client of HDFS reads."""
        server = self.hdfs.url.replace("webhdfs:", "http:")
        path = urllib.parse.quote(f"{self.home}/{name}")
        return subprocess.check_output(["curl", "-sSfL", f"{server}/webhdfs/v1{path}?op=OPEN"])

    def hidden(self):
        return re.findall(r"/(\.berth-.*)", self.hdfs.run("dfs", "-ls", "-R", self.home))

    def parts(self):
        return [name for name in self.hidden() if "/v1-part-" in name]

    def assertErrno(self, number, call, *arguments):
        with self.assertRaises(OSError) as caught:
            call(*arguments)
        self.assertEqual(errno.errorcode[caught.exception.errno], errno.errorcode[number])


class Reading(MountCase):
    def test_reads_seeks_and_locations(self):
        data = noise(5 * MIB + 123)
        (self.dir / "data").write_bytes(data)
        self.hdfs.write(f"{self.home}/data", replicas=2, **{"from": self.dir / "data"})
        self.hdfs.write(f"{self.home}/many/f", bytes=0, count=60)
        here = self.mount("--read-only")
        self.assertEqual(len(os.listdir(here / "many")), 60)
        self.tool("cmp", "data", here / "data")
        with open(here / "data", "rb", buffering=0) as file:
            for offset in random.Random(1).sample(range(len(data)), 8) + [MIB - 1, len(data)]:
                self.assertEqual(os.pread(file.fileno(), 3000, offset), data[offset:][:3000])
            with mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
                self.assertTrue(mapped[:] == data)

        blocks = rows(os.getxattr(here / "data", "user.berth.locations").decode())
        hosts = {node["name"]: node["host"] for node in self.hdfs.nodes()}
        report = self.hdfs.fsck(f"{self.home}/data").splitlines()
        expected = [
            (i * MIB, int(found[1]), {hosts[name] for name in re.findall(r"[\d.]+:\d+", found[2])})
            for i, found in enumerate(
                filter(None, (re.search(r"len=(\d+) (.*)", x) for x in report))
            )
        ]
        self.assertEqual(len(expected), 6)
        self.assertEqual(
            [(int(b["offset"]), int(b["bytes"]), set(b["hosts"].split())) for b in blocks], expected
        )
        later = rows(os.getxattr(here / "data", f"user.berth.locations.{4 * MIB}").decode())
        self.assertEqual([int(block["offset"]) for block in later], [4 * MIB, 5 * MIB])
        self.assertErrno(errno.ENODATA, os.getxattr, here / "data", "user.other")
        self.assertErrno(errno.EROFS, os.unlink, here / "data")

    def test_a_snapshot_keeps_its_bytes_when_the_file_is_replaced(self):
        old, new = noise(2 * MIB), noise(3 * MIB, 1)
        here = self.mount()
        (here / "f").write_bytes(old)
        self.hdfs.run("dfsadmin", "-allowSnapshot", self.home)
        self.hdfs.run("dfs", "-createSnapshot", self.home, "s")
        self.addCleanup(self.hdfs.run, "dfs", "-deleteSnapshot", self.home, "s")
        with open(here / "f", "rb", buffering=0) as file:
            self.assertEqual(file.read(10), old[:10])
            (self.dir / "new").write_bytes(new)
            self.hdfs.write(f"{self.home}/f", **{"from": self.dir / "new"})
            self.assertErrno(errno.ESTALE, os.pread, file.fileno(), 10, 2 * MIB - 10)
        self.assertTrue((here / ".snapshot/s/f").read_bytes() == old)
        self.assertTrue((here / "f").read_bytes() == new)

    def test_an_open_file_is_followed_through_a_rename_from_elsewhere(self):
        data = noise(3 * MIB)
        here = self.mount()
        (here / "log").write_bytes(data)
        with open(here / "log", "rb", buffering=0) as file:
            self.assertEqual(file.read(10), data[:10])
            self.hdfs.run("dfs", "-mv", f"{self.home}/log", f"{self.home}/log.1")
            self.assertEqual(os.pread(file.fileno(), 10, 5 * MIB // 2), data[5 * MIB // 2 :][:10])

    def test_a_data_node_that_has_just_died_is_passed_over(self):
        data = noise(12 * MIB)
        (self.dir / "data").write_bytes(data)
        nodes = [node["name"] for node in self.hdfs.nodes()[:3]]
        self.hdfs.write(f"{self.home}/f", on=",".join(nodes), **{"from": self.dir / "data"})
        self.hdfs.write(f"{self.home}/only", on=nodes[0], replicas=1, bytes=5)
        here = self.mount("--hdfs-retries", "0")
        self.addCleanup(self.hdfs.run, "revive", *nodes[:2])
        self.hdfs.run("crash", *nodes[:2])
        self.assertTrue((here / "f").read_bytes() == data)
        for name in "abcdefgh":
            (here / name).write_bytes(b"text")
        self.assertErrno(errno.EHOSTDOWN, (here / "only").read_bytes)
        self.hdfs.run("revive", *nodes[:2])
        self.assertEqual(len((here / "only").read_bytes()), 5)
        self.kill(here)  # which has logged the failure

    def test_the_connection_is_checked_and_the_mount_detaches(self):
        (self.dir / "m").mkdir()
        self.addCleanup(unmount, self.dir / "m")
        self.hdfs.write(f"{self.home}/f", bytes=3)
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            nowhere = f"127.0.0.1:{closed.getsockname()[1]}"
            mount = "mount --hdfs-retries 0"
            self.refuses(1, "check that it is running", mount, f"webhdfs://{nowhere}/", "m")
            self.refuses(1, "at the DataNode", mount, self.url, "m", f"--hdfs-rewrite=*={nowhere}")
        self.refuses(1, "FileNotFoundException", "mount", self.url + "/absent", "m")
        self.refuses(1, "this is a file", "mount", self.url + "/f", "m")
        self.refuses(1, "mount on an empty directory", "mount", self.url, "absent")
        self.refuses(1, "cover its own spool", "mount", self.url, "m", "--spool", "m")
        self.assertFalse((self.dir / "m").is_mount())
        self.end(self.mount())  # skips where mounting is not allowed
        self.call("mount", self.url, "m")
        self.assertEqual(os.listdir(self.dir / "m"), ["f"])
        self.assertIn(f"{self.url} {self.dir / 'm'} fuse.berth", Path("/proc/mounts").read_text())
        self.refuses(1, "already mounted", "mount", self.url, "m")
        (self.dir / "used" / "file").mkdir(parents=True)
        self.refuses(1, "would hide", "mount", self.url, "used")

    def test_place_sees_reads_in_the_audit_log(self):
        for name, blocks in (("read", 3), ("written", 4), ("listed", 8)):
            self.hdfs.write(f"{self.home}/{name}", bytes=512 * blocks, block=512)
        here = self.mount()
        start = len(self.hdfs.audit_log())
        (here / "read").read_bytes()
        (here / "written").open("ab").close()
        (here / "listed").stat()
        self.write("audit.log", self.hdfs.audit_log()[start:])
        jobs = self.json("place --history audit.log", self.url)["jobs"]
        self.assertEqual([job["blocks"] for job in jobs], [3])

    def test_a_name_node_that_has_gone_is_ehostdown(self):
        cluster = Cluster(self.dir / "own").start("--nodes", 1)
        self.addCleanup(cluster.stop)
        (self.dir / "m").mkdir()
        self.addCleanup(unmount, self.dir / "m")
        self.call("mount --hdfs-retries 0", cluster.url, "m")
        folders = []
        for name in "abc":  # which leaves a connection to find dead
            (self.dir / "m" / name).mkdir()
            folders.append(os.open(self.dir / "m" / name, os.O_RDONLY))
            self.addCleanup(os.close, folders[-1])
        os.kill(json.loads(cluster.run("info"))["pid"], signal.SIGSTOP)
        with concurrent.futures.ThreadPoolExecutor() as pool:
            # The mount has one connection, so the others are made to a server about to die.
            asked = [pool.submit(os.listdir, folder) for folder in folders]
            time.sleep(0.5)
            cluster.stop()
        for call in asked:
            self.assertErrno(errno.EHOSTDOWN, call.result)
        self.assertErrno(errno.EHOSTDOWN, os.stat, self.dir / "m" / "f")


class Writing(MountCase):
    def test_cp_and_tar_make_plain_files(self):
        tree = self.dir / "tree"
        names = ["big", "empty", "a, b/50% +é;&=#?", "locked"]
        for name, length in zip(names, [3 * MIB + 1, 0, 700, 10], strict=True):
            (tree / name).parent.mkdir(exist_ok=True)
            (tree / name).write_bytes(noise(length))
            os.utime(tree / name, (10**9, 10**9 + length))
        (tree / "locked").chmod(0o444)
        self.tool("tar", "-cf", "tree.tar", "tree")
        self.hdfs.run("dfs", "-chown", "alice", self.home)
        here, there = self.mount("--hdfs-user", "alice"), self.mount()
        self.tool("tar", "-xf", "tree.tar", "-C", here)
        self.tool("tar", "-df", "tree.tar", "-C", there)
        self.tool("cp", "-p", tree / "locked", here / "tree/big")
        self.assertEqual((there / "tree/big").stat().st_mtime, 10**9 + 10)
        self.tool("cp", tree / "big", there / "tree/big")
        self.tool("tar", "-cf", here / "again.tar", "-C", there, "tree")
        for name in names:
            self.assertTrue(self.stored(f"tree/{name}") == (tree / name).read_bytes(), name)
        self.assertEqual(self.tool("tar", "-tf", there / "again.tar").count("\n"), 6)
        self.assertEqual(self.hidden(), [])
        self.tool("rm", "-r", there / "tree", there / "again.tar")
        self.assertEqual(os.listdir(here), [])

    def test_append_truncate_and_rename(self):
        here = self.mount()
        self.tool("sh", "-c", 'echo one > "$1"; echo two >> "$1"', "sh", here / "f")
        self.assertEqual(self.stored("f"), b"one\ntwo\n")
        os.truncate(here / "f", 5)
        os.truncate(here / "f", 7)
        self.assertEqual(self.stored("f"), b"one\nt\0\0")
        (here / "g").write_bytes(b"replaced")
        (here / "d").mkdir()
        with open(here / "f", "r+b", buffering=0) as file:
            file.write(b"ONE")
            self.assertEqual((here / "f").read_bytes(), b"ONE\nt\0\0")
            os.rename(here / "f", here / "g")
        self.assertEqual((self.stored("g"), self.parts()), (b"ONE\nt\0\0", []))
        self.assertEqual(sorted(os.listdir(here)), ["d", "g"])
        os.rename(here / "g", here / "d/h")
        self.assertEqual(self.stored("d/h"), b"ONE\nt\0\0")
        with tempfile.TemporaryFile(dir=here / "d", buffering=0) as unlinked:
            unlinked.write(b"still here")
            self.assertEqual(os.pread(unlinked.fileno(), 20, 6), b"here")
        wait_until(lambda: os.listdir(here / "d") == ["h"] and not self.hidden())

    def test_a_file_in_a_snapshot_can_grow(self):
        here = self.mount()
        (here / "f").write_bytes(b"one")
        self.hdfs.run("dfsadmin", "-allowSnapshot", self.home)
        self.hdfs.run("dfs", "-createSnapshot", self.home, "s")
        self.addCleanup(self.hdfs.run, "dfs", "-deleteSnapshot", self.home, "s")
        with open(here / "f", "ab") as file:
            file.write(b"two")
        self.assertEqual((self.stored("f"), self.hidden()), (b"onetwo", []))
        self.assertEqual((here / ".snapshot/s/f").read_bytes(), b"one")
        self.assertErrno(errno.EROFS, os.unlink, here / ".snapshot/s/f")

    def test_a_lone_writer_leaves_its_edits_in_the_plain_file(self):
        here = self.mount()
        (here / "f").write_bytes(b"0123456789")
        self.hdfs.run("dfs", "-setfacl", "-m", "user:bob:rw-,group::---", f"{self.home}/f")
        self.hdfs.run("dfs", "-setfattr", "-n", "user.a&b", "-v", "0x00ff", f"{self.home}/f")
        policy = ["-path", f"{self.home}/f", "-policy", "ONE_SSD"]
        self.hdfs.run("storagepolicies", "-setStoragePolicy", *policy)

        def attributes():
            words = [
                "dfs -getfacl",
                "dfs -getfattr -n user.a&b -e hex",
                "storagepolicies -getStoragePolicy -path",
            ]
            return [self.hdfs.run(*x.split(), f"{self.home}/f") for x in words]

        before = attributes()
        for offset, syncs, expected in [(2, False, "01x3456789"), (5, True, "01x34x6789")]:
            with open(here / "f", "r+b", buffering=0) as file:
                os.pwrite(file.fileno(), b"x", offset)
                if syncs:
                    os.fsync(file)
            self.assertEqual(self.hdfs.run("dfs", "-cat", f"{self.home}/f"), expected)
        self.assertEqual((self.hidden(), attributes()), ([], before))

    def test_errors_are_exact(self):
        for name in ("full/f", "private/f", "theirs"):
            self.hdfs.write(f"{self.home}/{name}", bytes=1)
        self.hdfs.write(f"{self.home}/busy", "open", bytes=1)
        self.addCleanup(self.hdfs.run, "close", f"{self.home}/busy")
        self.hdfs.run("dfs", "-chmod", "700", f"{self.home}/private")
        self.hdfs.run("dfs", "-chmod", "1777", self.home)
        self.hdfs.run("dfsadmin", "-setQuota", 2, f"{self.home}/full")
        here, guest = self.mount(), self.mount("--hdfs-user", "guest")
        (here / "empty").mkdir()

        def append(path):
            with open(path, "ab") as file:
                file.write(b"x")

        for number, *call in [
            (errno.ENOENT, os.stat, here / "absent"),
            (errno.ENOENT, os.stat, here / "a:b"),
            (errno.EINVAL, os.mkdir, here / "a:b"),
            (errno.EINVAL, append, here / ".berth-mine"),
            (errno.EILSEQ, append, here / os.fsdecode(b"\xff")),
            (errno.ENAMETOOLONG, append, here / ("n" * 256)),
            (errno.EEXIST, os.mkdir, here / "empty"),
            (errno.ENOTEMPTY, os.rmdir, here / "private"),
            (errno.ENOTEMPTY, os.rename, here / "empty", here / "private"),
            (errno.EDQUOT, append, here / "full/more"),
            (errno.EBUSY, append, here / "busy"),
            (errno.EPERM, os.symlink, "theirs", here / "link"),
            (errno.EACCES, os.listdir, guest / "private"),
            (errno.EACCES, os.open, guest / "theirs", os.O_WRONLY),
            (errno.EPERM, os.chmod, guest / "theirs", 0o777),
            (errno.EPERM, os.unlink, guest / "theirs"),
        ]:
            with self.subTest(call=call):
                self.assertErrno(number, *call)

    def test_fsync_and_close_report_a_failed_upload(self):
        here = self.mount()
        (here / "f").write_bytes(b"old")
        self.hdfs.run("dfsadmin", "-setSpaceQuota", 100, self.home)
        file = os.open(here / "f", os.O_WRONLY | os.O_TRUNC)
        os.write(file, b"lost")
        self.assertErrno(errno.EDQUOT, os.fsync, file)
        self.assertErrno(errno.EDQUOT, os.close, file)
        self.assertEqual(self.stored("f"), b"old")
        wait_until(lambda: not self.hidden())

        file = os.open(here / "f", os.O_WRONLY | os.O_TRUNC)
        self.addCleanup(os.close, file)
        os.write(file, b"kept")
        self.assertErrno(errno.EDQUOT, os.fsync, file)
        self.hdfs.run("dfsadmin", "-clrSpaceQuota", self.home)
        os.fsync(file)
        self.assertEqual(self.stored("f"), b"kept")


class Sharing(MountCase):
    def test_writers_on_two_mounts_give_one_file(self):
        mounts = [self.mount(), self.mount()]
        data = noise(3 * MIB)
        (mounts[0] / "f").write_bytes(b"what was there before")
        files = [
            os.open(mounts[i % 2] / "f", os.O_WRONLY | os.O_TRUNC * (i == 1)) for i in range(3)
        ]
        for at in range(0, len(data), 50000):
            os.pwrite(files[at // 50000 % 3], data[at : at + 50000], at)
        for file in files:
            os.close(file)
        self.assertEqual(len(self.parts()), 3)
        self.assertTrue((mounts[1] / "f").read_bytes() == data)
        self.assertEqual(self.out("join", self.url), f"{self.home}/f: joined 3 parts\n")
        self.assertTrue(self.stored("f") == data)
        self.assertEqual(self.hidden(), [])
        self.assertEqual(self.out("join", self.url + "/f"), "Nothing is in parts.\n")

    def test_a_mount_killed_while_it_uploads(self):
        here, there = self.mount(), self.mount()
        old, new = noise(1000), noise(40 * MIB, 1)
        (here / "f").write_bytes(old)
        (self.dir / "new").write_bytes(new)
        seen = len(self.hdfs.audit_log())
        with subprocess.Popen(["cp", self.dir / "new", here / "f"], stderr=subprocess.PIPE) as cp:
            upload = re.compile(rf"cmd=create\ssrc={self.home}/.berth-")
            while cp.poll() is None and not upload.search(self.hdfs.audit_log(), seen):
                time.sleep(0.01)
            self.kill(here)
            cp.communicate()
        self.assertTrue(self.stored("f") in ([new] if cp.returncode == 0 else [old, new]))
        if self.stored("f") == old:
            self.assertEqual((there / "f").read_bytes(), old)
        (there / "f").write_bytes(b"again")
        self.assertEqual((self.stored("f"), self.hidden()), (b"again", []))

    def test_a_killed_writer_leaves_no_file_that_looks_whole(self):
        here, there = self.mount(), self.mount()
        lost, kept = (os.open(m / "f", os.O_WRONLY | os.O_CREAT) for m in (here, there))
        os.pwrite(lost, b"aaa", 0)
        os.pwrite(kept, b"bbb", 3)
        os.close(kept)
        self.kill(here)
        self.assertErrno(errno.ENOTCONN, os.close, lost)
        self.assertErrno(errno.EBUSY, (there / "f").read_bytes)
        self.refuses(1, "a writer has not finished", "join", self.url + "/f")
        self.call("join --force", self.url + "/f")
        self.assertEqual((there / "f").read_bytes(), b"\0\0\0bbb")

    @unittest.skipUnless(shutil.which("mpicc") and can_isolate(), "needs Open MPI and unshare")
    def test_mpi_ranks_write_one_file(self):
        self.tool("mpicc", "-o", "shared_file", Path(__file__).with_name("shared_file.c"))
        mounts = [self.mount(), self.mount()]
        expected = array.array("i", range(4 * 40 * 1000)).tobytes()
        for name, used in [("one", mounts[:1]), ("two", mounts)]:
            paths = [mount / name for mount in used]
            self.tool(*ISOLATED, *MPIRUN, "-n", "4", "./shared_file", *paths)
            self.assertTrue((mounts[1] / name).read_bytes() == expected)
        self.assertEqual(self.out("join", self.url).count("joined"), 2)
        self.assertTrue(self.stored("one") == self.stored("two") == expected)


class Docs(MountCase):
    def setUp(self):
        super().setUp()
        self.data = noise(2 * 4096)
        (self.dir / "data").write_bytes(self.data)
        self.hdfs.write(f"{self.home}/input", block=4096, **{"from": self.dir / "data"})

    @unittest.skipUnless(shutil.which("mpicc") and can_isolate(), "needs Open MPI and unshare")
    def test_an_mpi_program_between_mounting_and_joining(self):
        self.end(self.mount())  # skips where mounting is not allowed
        self.addCleanup(unmount, self.dir / "hdfs")
        self.tool("mpicc", "-o", "model", Path(__file__).with_name("copy_file.c"))
        changes = {"webhdfs://namenode:9870/user/me": self.url, "-n 64": "-n 2"}
        self.shell(sample("mount-and-join", changes), mpirun=MPIRUN_ISOLATED)
        self.assertTrue(self.stored("output") == self.data)
        self.assertEqual((self.hidden(), os.listdir(self.dir / "hdfs")), ([], []))

    @unittest.skipUnless(shutil.which("getfattr"), "needs getfattr, from the package attr")
    def test_the_locations(self):
        (self.dir / "hdfs").symlink_to(self.mount())
        found = rows(self.shell(sample("locations")))
        self.assertEqual(
            [(row["offset"], len(row["hosts"].split())) for row in found], [("0", 3), ("4096", 3)]
        )
