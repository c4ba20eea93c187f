"""Real Hadoop with Kerberos, TLS and two NameNodes."""

import json
import os
import tempfile

from calling import webhdfs
from fixture import Cluster, LiveCase, shared_cluster
from manual import sample


class Secure(LiveCase):
    @classmethod
    def setUpClass(cls):
        directory = tempfile.TemporaryDirectory(prefix="berth-hdfs-")
        cls.addClassCleanup(directory.cleanup)
        cls.secure = Cluster(directory.name).start("--secure", "--ha", "--nodes", 1)
        cls.addClassCleanup(cls.secure.stop)

    def cluster(self):
        return self.secure

    def setUp(self):
        super().setUp()
        self.hdfs.write(self.home + "/a", bytes=1200, block=512, replicas=1)
        self.ca = self.hdfs.dir / "ca.pem"
        self.stranger = os.environ | {
            "KRB5_CONFIG": str(self.hdfs.dir / "krb5.conf"),
            "KRB5CCNAME": f"FILE:{self.dir}/no-tickets",
            "KRB5_CLIENT_KTNAME": str(self.dir / "no-keys"),
        }
        self.alice = self.stranger | {
            "KRB5CCNAME": f"FILE:{self.dir}/tickets",
            "KRB5_CLIENT_KTNAME": str(self.hdfs.dir / "alice.keytab"),
        }

    def blocks(self, *flags, env):
        return self.json("inspect", self.url, "--hdfs-ca", self.ca, *flags, env=env)["blocks"]

    def request(self, path, *words, **options):
        return webhdfs(self.url + path, *words, f"@ca={self.ca}", **options)

    def test_a_ticket_is_needed_and_is_enough(self):
        self.assertEqual(self.blocks(env=self.alice), 3)
        self.refuses(1, "kinit", "inspect", self.url, "--hdfs-ca", self.ca, env=self.stranger)

    def test_the_urls_in_the_docs(self):
        plain = shared_cluster()
        plain.write(self.home + "/events/a", bytes=5)
        server = plain.url.removeprefix("webhdfs://")
        changes = {"nn1:9870": server, "nn2:9870": server, "swebhdfs://nn1": self.hdfs.url}
        changes |= {"/data": self.home, "ca.pem": self.ca}
        said = self.shell(sample("webhdfs-urls", changes), env=self.alice)
        self.assertRegex(said, r"^1 read of 5 B ")
        self.assertEqual(self.json("inspect today.csv")["blocks"], 3)

    def test_the_authority_and_the_name_are_verified(self):
        self.refuses(1, "--hdfs-ca", "inspect", self.url, env=self.alice)
        by_address = self.url.replace("localhost", "127.0.0.1")
        self.refuses(1, "certificate", "inspect", by_address, "--hdfs-ca", self.ca, env=self.alice)

    def test_writing_and_reading_across_failovers(self):
        self.hdfs.run("dfs", "-chown", "alice", self.home)
        for name in ("/b", "/c"):
            self.hdfs.run("failover")
            self.request(name, "PUT", "CREATE", "@file", data=b"text", env=self.alice)
            self.assertEqual(self.request(name, "GET", "OPEN", env=self.alice), b"text")
        self.assertEqual(self.blocks(env=self.alice), 5)
        standby = "swebhdfs://" + self.hdfs.url.split(",")[1]
        words = ["inspect --hdfs-retries 0", standby, "--hdfs-ca", self.ca]
        self.refuses(1, "list every NameNode", *words, env=self.alice)

    def test_a_token_serves_until_it_is_cancelled_and_is_never_shown(self):
        reply = self.request("", "GET", "GETDELEGATIONTOKEN", env=self.alice).decode()
        token = json.loads(reply)["Token"]["urlString"]
        bearer = self.stranger | {"BERTH_HDFS_TOKEN": token}
        self.assertEqual(self.blocks(env=bearer), 3)
        self.assertEqual(len(self.request("/a", "GET", "OPEN", env=bearer)), 1200)
        for _ in range(2):
            self.hdfs.run("failover")
            flags = ["--hdfs-token-file", self.write("token", reply), "--report", "report.html"]
            self.assertEqual(self.blocks(*flags, env=self.stranger), 3)
        self.assertNotIn(token, self.read("report.html"))

        self.request("", "PUT", "CANCELDELEGATIONTOKEN", f"token={token}", env=self.alice)
        for bad in (token, token[:40]):
            env = self.stranger | {"BERTH_HDFS_TOKEN": bad}
            done = self.call("inspect", self.url, "--hdfs-ca", self.ca, env=env, status=1)
            self.assertIn("token", done.stderr.rpartition(";")[2])
            self.assertNotIn(bad, done.stderr)
