"""The client and the walk against broken, old and busy servers. These tests need no Java."""

import json
import os
import socket
import threading
import time

from calling import webhdfs
from fixture import Case, rows
from stand_in import HANG_UP, STALL, Reply, StandIn, thrown
from support import main

TOKEN = "KAAFYWxpY2UFYWxpY2UAigGSs-_secret"


def status(name, **more):
    return {"pathSuffix": name, "type": "FILE", "length": 9, "blockSize": 512} | more


def page(entries, remaining=0):
    listing = {"FileStatuses": {"FileStatus": entries}}
    return Reply({"DirectoryListing": {"partialListing": listing, "remainingEntries": remaining}})


def located(number, nodes="ab", states={}, **more):  # noqa: B006
    places = [{"name": f"{node}:1", "adminState": states.get(node, "NORMAL")} for node in nodes]
    block = {"block": {"blockId": number, "numBytes": 9}, "startOffset": 0, "locations": places}
    return Reply({"LocatedBlocks": {"fileLength": 9, "locatedBlocks": [block | more]}})


def healthy(request):
    """Files /f10 to /f29, of one block each."""
    if "op" not in request.query:
        return Reply(status=404)
    if request.query["op"] == "LISTSTATUS_BATCH":
        return page([status(f"f{i}") for i in range(10, 30)])
    return located(int(request.path[2:]))


def except_at(path, reply):
    return lambda request: reply if request.path == path else healthy(request)


def in_turn(*replies):
    waiting = list(replies)
    return lambda request: waiting.pop(0) if len(waiting) > 1 else waiting[0]


class Faults(Case):
    def closed_port(self):
        """Ours, so that nothing else can answer there."""
        held = socket.socket()
        self.addCleanup(held.close)
        held.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{held.getsockname()[1]}"

    def redirect(self, name):
        location = f"http://{name}/webhdfs/v1/f?op=X&delegation={TOKEN}"
        return StandIn(self, lambda request: Reply(status=307, headers={"Location": location}))


class Walk(Faults):
    def layout(self, answer, *flags):
        return rows(self.out("inspect --write-layout -", StandIn(self, answer).url, *flags))

    def test_a_failure_part_way_is_an_error_after_bounded_retries(self):
        cut = Reply(b'{"LocatedBlocks', headers={"Content-Length": 99})
        for reply, cause, tries in (
            (HANG_UP, "failed at the NameNode", 2),
            (cut, "failed at the NameNode", 2),
            (Reply(b"<html>", 503), "HTTP status 503", 2),
            (thrown("RetriableException"), "wait until", 2),
            (thrown("IOException", "why\n\tat a.stack"), "IOException: why; see", 1),
            (thrown("FileNotFoundException", status=404), "--hdfs-skip-changed", 1),
            (Reply({"LocatedBlocks": {"locatedBlocks": []}}), "--hdfs-skip-changed", 1),
            (Reply(b"<html>"), "does not list", 1),
            (Reply(b"[" * 10**6 + b"]" * 10**6), "does not list", 1),
            (located(1, startOffset=5), "does not list", 1),
            (located(1, locations=[7]), "does not list", 1),
        ):
            with self.subTest(cause):
                server = StandIn(self, except_at("/f20", reply))
                self.refuses(1, cause, "inspect --hdfs-retries 1 --write-layout out", server.url)
                self.assertEqual([r.path for r in server.requests].count("/f20"), tries)
                self.assertFalse((self.dir / "out").exists())

    def test_a_vanished_file_can_be_left_out_with_a_warning(self):
        server = StandIn(self, except_at("/f20", thrown("FileNotFoundException", status=404)))
        done = self.call("inspect --hdfs-skip-changed --write-layout -", server.url)
        self.assertEqual(len(rows(done.stdout)), 19 * 2)
        self.assertRegex(done.stderr, "1 path changed .* /f20")

    def test_listings_that_never_end(self):
        for reply in (page([status("f10")], 5), page([], 5), page([status("", type="DIRECTORY")])):
            self.refuses(1, "next page", "inspect", StandIn(self, except_at("/", reply)).url)
        bottomless = StandIn(self, in_turn(page([status("d" * 250, type="DIRECTORY")])))
        self.refuses(1, "deeper", "inspect", bottomless.url)

    def test_requests_at_once_are_bounded(self):
        lock, count = threading.Lock(), {"now": 0, "most": 0}
        together = threading.Barrier(4, timeout=60)

        def answer(request):
            with lock:
                count["now"] += 1
                count["most"] = max(count.values())
            if request.path.startswith("/f"):
                together.wait()
                time.sleep(0.02)
            with lock:
                count["now"] -= 1
            return healthy(request)

        self.layout(answer, "--hdfs-requests", 4)
        self.assertEqual(count["most"], 4)

    def test_failover_passes_the_dead_the_silent_and_the_standby_once(self):
        others = [StandIn(self, in_turn(r)) for r in (STALL, thrown("StandbyException"))]
        names = [self.closed_port(), *(s.name for s in others), StandIn(self, healthy).name]
        result = self.json("inspect --hdfs-timeout 2s", "webhdfs://" + ",".join(names))
        self.assertEqual(result["blocks"], 20)
        self.assertEqual([len(server.requests) for server in others], [1, 1])
        words = "inspect --hdfs-timeout 0.2s --hdfs-retries 0"
        self.refuses(1, "--hdfs-timeout", words, f"{others[0].url},{others[1].name}")

    def test_a_server_with_only_the_other_calls(self):
        def answer(request):
            if request.query.get("op") == "LISTSTATUS":
                entries = [status("b"), status("a"), status("link", type="SYMLINK")]
                return Reply({"FileStatuses": {"FileStatus": entries}})
            if request.query.get("op") != "GETFILEBLOCKLOCATIONS":
                return thrown("IllegalArgumentException", status=400)
            block = {"offset": 0, "length": 9, "names": ["n:1"], "topologyPaths": ["/dc/r/n:1"]}
            return Reply({"BlockLocations": {"BlockLocation": [block]}})

        server = StandIn(self, answer)
        layout = rows(self.out("inspect --write-layout - --hdfs-requests 1", server.url))
        found = [(row["block"], row["node"], row["rack"]) for row in layout]
        self.assertEqual(found, [("/a@0", "n:1", "/dc/r"), ("/b@0", "n:1", "/dc/r")])
        self.assertEqual(len(server.requests), 6)

    def test_states_and_ids_beyond_a_double(self):
        states = {"a": "DECOMMISSION_INPROGRESS", "b": "IN_MAINTENANCE"}
        layout = self.layout(except_at("/f10", located(-(2**63) + 17, "cba", states)))
        self.assertEqual(layout[0]["block"], "blk_-9223372036854775791")
        found = [row["state"] for row in layout[:3]]
        self.assertEqual(found, ["decommissioning", "in-maintenance", "live"])
        corrupt = StandIn(self, except_at("/f10", located(1, isCorrupt=True)))
        self.assertEqual(self.json("inspect", corrupt.url)["missing_blocks"], 1)

    def test_no_verdict_is_given_without_the_list_of_nodes(self):
        """In a test cluster's one process, every server has the NameNode's /jmx page."""

        def listing(blocks, rack):
            facts = {"adminState": "In Service", "numBlocks": blocks} | rack
            live = {f"{name}:1": facts | {"xferaddr": f"{name}:1"} for name in "abcdefgh"}
            return Reply({"beans": [{"LiveNodes": json.dumps(live)}]})

        def verdict(jmx, *flags):
            def answer(request):
                if request.query.get("op") == "GET_BLOCK_LOCATIONS":
                    return located(int(request.path[2:]), "abcd"[int(request.path[2:]) % 4])
                return jmx if request.path == "/jmx" else healthy(request)

            return self.prose("inspect", StandIn(self, answer).url, *flags)

        gateway, router = Reply(status=404), listing(-1, {"location": "/ns0/r"})
        for jmx in (gateway, router):
            self.assertIn("No verdict can be given", verdict(jmx))
        self.write("nodes.csv", "node,rack\n" + "".join(f"{x}:1,/r\n" for x in "abcdefgh"))
        self.assertNotIn("No verdict", verdict(gateway, "--topology", "nodes.csv"))
        self.assertIn("counts 8 nodes", verdict(listing(0, {})))

    def test_parts_are_guessed_aloud_behind_a_gateway(self):
        listing = page([status("f", ecPolicy="RS-3-2-1024k")])
        server = StandIn(self, in_turn(listing, located(-16, "cab"), Reply(status=404)))
        done = self.call("inspect --write-layout -", server.url)
        parts = [(row["node"], row["part"]) for row in rows(done.stdout)]
        self.assertEqual(parts, [("c:1", "0"), ("a:1", "3"), ("b:1", "4")])
        self.assertIn("numbered as listed", done.stderr)


class Secrets(Faults):
    def test_a_url_with_a_secret_is_refused_and_not_repeated(self):
        server = StandIn(self, healthy)
        self.write("s.yaml", f"layout: {server.url}/?delegation={TOKEN}\n")
        for words in (
            ["inspect", f"{server.url}/a?delegation={TOKEN}"],
            ["inspect", f"http://{server.name}/webhdfs/v1/?op=OPEN&Delegation={TOKEN}"],
            ["inspect", server.url, f"--topology={server.url}?delegation={TOKEN}"],
            ["inspect", f"webhdfs://me:{TOKEN}@{server.name}/"],
            ["simulate --scenario s.yaml"],
        ):
            self.assertNotIn(TOKEN, self.call(*words, status=2).stderr)
        self.assertEqual(server.requests, [])

    def test_a_server_cannot_make_us_show_the_token(self):
        for answer in (
            lambda request: thrown("IOException", f"at {request.target}"),
            lambda request: thrown("IOException", "x" * 385 + TOKEN),
            lambda request: Reply(request.target.encode(), 500),
        ):
            server = StandIn(self, answer)
            flags = ["--hdfs-token-file", self.write("token", f"\ufeff{TOKEN}\r\n")]
            done = self.call("inspect --hdfs-retries 0", server.url, *flags, status=1)
            self.assertNotIn(TOKEN[:8], done.stderr)
            self.assertEqual(server.requests[0].query["delegation"], TOKEN)
            self.assertNotIn("user.name", server.requests[0].query)

    def test_a_token_given_in_place_of_its_file_is_not_repeated(self):
        done = self.call("inspect --hdfs-token-file", TOKEN, StandIn(self, healthy).url, status=1)
        self.assertNotIn(TOKEN, done.stderr)

    def test_bad_urls_and_options(self):
        server = StandIn(self, healthy)
        for url in ("webhdfs:///a", server.url + ",", server.url + "0000", server.url + "/../a"):
            self.refuses(2, "", "inspect", url)
        self.refuses(1, "FROM=TO", "inspect --hdfs-rewrite a", server.url)
        self.refuses(1, "--hdfs-ca", "inspect --hdfs-ca none", server.url)
        env = os.environ | {"BERTH_HDFS_TOKEN": "a&op=DELETE"}
        self.refuses(1, "not a delegation token", "inspect", server.url, env=env)
        self.assertEqual(server.requests, [])


class Calls(Faults):
    def test_a_change_is_repeated_only_if_it_was_not_made(self):
        for first, tries in ((HANG_UP, 1), (Reply(status=500), 1), (thrown("StandbyException"), 2)):
            server = StandIn(self, in_turn(first, Reply(b"{}")))
            webhdfs(server.url + "/f", "PUT", "RENAME", "destination=/g", fails=tries == 1)
            self.assertEqual(len(server.requests), tries)

    def test_a_file_is_sent_again_and_a_stream_is_not(self):
        for body, tries in (("@file", 2), ("@stream", 1)):
            data_node = StandIn(self, in_turn(thrown("RetriableException"), Reply(status=201)))
            name_node = self.redirect(data_node.name)
            webhdfs(name_node.url + "/f", "PUT", "CREATE", body, data=b"text", fails=tries == 1)
            self.assertEqual([r.body for r in data_node.requests], [b"text"] * tries)
            self.assertEqual([r.body for r in name_node.requests], [b""] * tries)

    def test_a_read_that_is_cut_short_fails_without_repeating_bytes(self):
        data_node = StandIn(self, in_turn(Reply(b"te", headers={"Content-Length": 4})))
        webhdfs(self.redirect(data_node.name).url + "/f", "GET", "OPEN", fails=True)
        self.assertEqual(len(data_node.requests), 1)

    def test_an_unreachable_data_node_is_named_and_can_be_rewritten(self):
        hidden, data_node = self.closed_port(), StandIn(self, in_turn(Reply(b"text")))
        url = self.redirect(hidden).url + "/f"
        error = webhdfs(url, "GET", "OPEN", fails=True, rewrite=None)
        self.assertRegex(error, f"DataNode {hidden}: .*--hdfs-rewrite")
        self.assertNotIn(TOKEN, error)
        self.assertEqual(webhdfs(url, "GET", "OPEN", rewrite=f"{hidden}={data_node.name}"), b"text")

    def test_a_redirect_to_a_local_file_is_not_followed(self):
        location = (self.dir / self.write("mine", "text")).as_uri()
        server = StandIn(self, in_turn(Reply(status=307, headers={"Location": location})))
        self.assertIn("protocol", webhdfs(server.url + "/f", "GET", "OPEN", fails=True))

    def test_a_gateway_has_its_prefix_before_every_path(self):
        server = StandIn(self, in_turn(Reply(b"text")))
        for given, sent in [
            ("/gateway/default/webhdfs/v1/a b", "/gateway/default/webhdfs/v1/a%20b"),
            ("/gateway/default/webhdfs/v1", "/gateway/default/webhdfs/v1/"),
            ("/webhdfs/v1/webhdfs/v1/a", "/webhdfs/v1/webhdfs/v1/a"),
            ("/webhdfs/v10", "/webhdfs/v1/webhdfs/v10"),
        ]:
            self.assertEqual(webhdfs(server.url + given, "GET", "OPEN"), b"text")
            self.assertEqual(server.requests[-1].target.partition("?")[0], sent)
        url = self.redirect(server.name).url + "/gateway/default/webhdfs/v1/f"
        self.assertEqual(webhdfs(url, "GET", "OPEN"), b"text")


if __name__ == "__main__":
    main()
