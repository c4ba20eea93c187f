"""Real Hadoop with Kerberos, TLS and two NameNodes."""

import json
import os
import re
import time

from calling import webhdfs
from fixture import LiveCase, class_cluster, shared_cluster
from manual import sample
from test_mount import MountCase


class Realm:
    settings = ()

    @classmethod
    def setUpClass(cls):
        cls.secure = class_cluster(cls, "--secure", "--ha", "--nodes", 1, *cls.settings)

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


class Secure(Realm, LiveCase):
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


class Mounted(Realm, MountCase):
    """A token must be renewed every 4 s, and ends after 9 s."""

    settings = [
        f"--set=dfs.namenode.delegation.token.{setting}"
        for setting in ("renew-interval=4000", "max-lifetime=9000")
    ]

    def mount_as_alice(self, url=None):
        return self.mount("--hdfs-ca", self.ca, url=url, env=self.alice)

    def test_one_token_is_reused_renewed_replaced_and_cancelled(self):
        def counts():
            calls = re.findall(
                r"allowed=true.*cmd=(\w+)DelegationToken", self.hdfs.audit_log()[seen:]
            )
            return [calls.count(verb) for verb in ("get", "renew", "cancel")]

        seen, began, reads = len(self.hdfs.audit_log()), time.monotonic(), 0
        here = self.mount_as_alice()
        while time.monotonic() < began + 11 or reads < 10:
            self.assertEqual(len((here / "a").read_bytes()), 1200)
            reads += 1
            time.sleep(0.1)
        self.end(here)
        made, renewed, cancelled = counts()
        self.assertIn(made, range(2, 2 + int((time.monotonic() - began) / 4)))
        self.assertGreater(renewed, made)
        self.assertEqual(cancelled, 1)

    def test_an_observer_is_passed_over(self):
        """It reads the shared edits only once a minute."""
        self.hdfs.run("observe")
        active, observer = self.hdfs.url.removeprefix("swebhdfs://").split(",")
        alone = f"swebhdfs://{observer}{self.home}"
        flags = ["--hdfs-ca", self.ca, "--hdfs-retries", 0]
        self.hdfs.write(self.home + "/b", bytes=1, replicas=1)
        self.assertEqual(self.json("inspect", alone, *flags, env=self.alice)["blocks"], 3)
        self.refuses(1, "an Observer", "join", alone, *flags, env=self.alice)
        self.url = f"swebhdfs://{observer},{active}{self.home}"
        self.assertEqual(self.blocks(env=self.alice), 4)
        self.assertEqual(len((self.mount_as_alice() / "b").read_bytes()), 1)
        token = self.request("", "GET", "GETDELEGATIONTOKEN", env=self.alice).decode()
        bearer = self.stranger | {"BERTH_HDFS_TOKEN": token}
        self.assertEqual(self.blocks(env=bearer), 4)
        self.hdfs.run("observe")  # again, to have it catch up and know the token
        self.hdfs.write(self.home + "/c", bytes=1, replicas=1)
        self.assertEqual(self.json("inspect", alone, *flags, env=bearer)["blocks"], 4)
        self.assertEqual(self.blocks(env=bearer), 5)
