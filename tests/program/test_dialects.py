"""Files as other tools write them give the results of Berth's own forms."""

import json
import random

from support import Case, layout, main

HOSTS = [(f"elm{i}.example", f"10.0.0.{i + 1}", f"/row{i % 2}") for i in range(5)]
FILES = "block,bytes,node,file\n" + "".join(
    f"b{i},1000000,n{i % 3},/sales/{name}\n" for i, name in enumerate(["a", "b", "c d", "{a}"])
)


def each(form, hosts=HOSTS):
    return "".join(form.format(name=name, ip=ip, rack=rack) + "\n" for name, ip, rack in hosts)


class Tables(Case):
    def setUp(self):
        super().setUp()
        self.write("layout", layout("a b c"))

    def simulate(self, flag, text, warning=""):
        done = self.call(
            "simulate layout --policy rank --runs 1 --json", flag, self.write("t", text)
        )
        self.assertIn(warning, done.stderr)
        self.assertEqual(bool(warning), bool(done.stderr), done.stderr)
        return json.loads(done.stdout)["results"]

    def test_headings_with_units_and_other_names(self):
        due = self.simulate("--tasks", "task,block,compute,arrival\nt,b0,90,120\n")
        for text in [
            "task,block,compute (s),arrival [min]\nt,b0,90,2\n",
            "task_id,Block ID,compute_ms,arrival_time\nt,b0,90000,120\n",
            "taskName,blockId,computeTimeMs,Arrival in seconds\nt,b0,90000,120\n",
            "task;block;CPU time (µs);submit time\nt;b0;90s;120\n",
        ]:
            self.assertEqual(self.simulate("--tasks", text), due, text)
        due = self.simulate("--workers", "node,slots\na,2\nb,1\n")
        for header in ("node,cores", "Hostname,vCores", "host,num_cpus", "node,nproc"):
            self.assertEqual(self.simulate("--workers", header + "\na,2\nb,1\n"), due, header)

    def test_sizes_in_the_unit_of_their_heading(self):
        for heading, size in [("size (MB)", 1500000), ("bytes_MiB", 3 << 19), ("length kB", 1500)]:
            self.write("t", f"block,{heading},host\nb,1.5,a\n")
            self.assertEqual(self.json("inspect t")["bytes"], size)

    def test_a_heading_that_may_be_meant_is_named(self):
        for heading in ("comptue", "compute (fortnights)", "duration", "arrivals", "runtime_ms"):
            self.simulate("--tasks", f"task,block,{heading}\nt,b0,5\n", f"'{heading}' is ignored")
        self.simulate("--workers", "node,cores,cpus\na,1,2\n", "'cpus' is ignored")
        self.simulate("--tasks", "task,block,colour,compute\nt,b0,red,1\n")
        self.simulate("--tasks", "task,block,compute,compute_ms\nt,b0,,9\n", "'compute_ms' is ig")
        self.write("t", "block,bytes,location\nb,1,a\n")
        self.refuses(1, "if 'location' is meant", "inspect t")

    def test_totals_and_units_are_no_data(self):
        due = self.simulate("--tasks", "task,block,compute\nt,b0,2\nsum,b1,3\n")
        head, rows = "task,block,compute\n", "t,b0,2\nsum,b1,3\n"
        for last in ("Total,,5", "TOTAL:,2,5", "Grand total,5", "Total (2 tasks),,5", "(2 rows)"):
            self.assertEqual(self.simulate("--tasks", head + rows + last + "\n", "left out"), due)
        text = head + "-,-,(ms)\nt,b0,2000\nsum,b1,3000\n"
        self.assertEqual(self.simulate("--tasks", text, "units"), due)
        self.simulate("--topology", "node,rack\na,/r\nb,/r\nc,/r\nTotal,3\n", "left out")

    def test_a_name_that_starts_as_a_total_is_data(self):
        self.write("t", "object,bytes\nAlien,1\nTotal Recall,1\nAlien,1\n")
        self.assertEqual(self.json("cache t")["requests"], 3)

    def test_times_that_cannot_be(self):
        due = self.simulate("--tasks", "task,block,arrival\nt,b0,0\nu,b1,2\n")
        text = "task,block,arrival_ms\nt,b0,1714521600000\nu,b1,1714521602000\n"
        self.assertEqual(self.simulate("--tasks", text, "Unix times"), due)
        for column in ("compute", "ready"):
            self.write("plan", f"worker,node,source,bytes,{column}\nw,a,a,1,1e308\n")
            self.refuses(1, f"plan:2: '{column}' is '1e308'", "replay plan")


class Topologies(Case):
    def setUp(self):
        super().setUp()
        self.write("layout", "block,bytes,node\n" + each("b{ip},1000,{ip}:9866", HOSTS[:4]))

    def shape(self, text, *flags):
        done = self.call("inspect layout --json --topology", self.write("t", text), *flags)
        self.assertEqual(done.stderr, "", text)
        found = json.loads(done.stdout)
        return found["nodes"], found["racks"]

    def test_forms(self):
        by_rack = {rack: [host for host in HOSTS if host[2] == rack] for rack in ("/row0", "/row1")}
        simulator = [
            {"nodes": [{"node": h[1]} for h in by_rack[r]], "rack": r[1:]} for r in by_rack
        ]
        for text in [
            each("{ip} {rack}"),
            each("{ip},{rack}"),
            each("{ip} {rack}").replace("/row0", "/row0/", 1),
            "ip,rack\n" + each("{ip},{rack}"),
            "hostname,ip,rack\n" + each("{name},{ip},{rack}"),
            each("{ip} {rack}").replace("/row0", "east").replace("/row1", "west"),
            json.dumps({ip: rack for _, ip, rack in HOSTS}),
            json.dumps({ip: rack for _, ip, rack in HOSTS}, indent=1),
            each("{ip}: {rack}  # {name}"),
            each("{ip}\t{rack}").replace("/row", "0"),
            "Hosts of the plant\n" + each("{name} {ip} {rack}"),
            each("{name} {rack}") + each("{ip} {rack}"),
            each("{ip} {rack}").replace("\n", " "),
            "".join(f"{r} {' '.join(h[1] for h in by_rack[r])}\n" for r in by_rack),
            "[network_topology]\n" + each("{name}={rack}\n{ip}={rack}"),
            '<topology><!-- <node name="old" rack="/x"/> -->'
            + each("<node rack='{rack}'\n name='{name}'/><node name=\"{ip}\" rack=\"{rack}\"/>")
            + "</topology>",
            "".join(map(json.dumps, simulator)),
            json.dumps(
                {"items": [{"Hosts": dict(host_name=n, ip=i, rack_info=r)} for n, i, r in HOSTS]}
            ),
            json.dumps({"items": [dict(hostname=n, ipAddress=i, rackId=r) for n, i, r in HOSTS]}),
        ]:
            self.assertEqual(self.shape(text), (5, 2), text)

    def test_a_name_beside_its_address_is_an_alias(self):
        self.write("hosts", each("{name}"))
        self.assertEqual(
            self.shape(each("{name}={rack}\n{ip}={rack}"), "--workers", "hosts"), (5, 2)
        )

    def test_a_damaged_table(self):
        self.write("t", "10.0.0.1 /a\n10.0.0.2\n")
        self.refuses(1, "t:2: '10.0.0.2' is not a host and its rack", "inspect layout --topology t")

    def test_a_routers_report(self):
        self.write(
            "layout", "block,bytes,node,rack\n" + each("b{ip},1,{ip}:9866,{rack}", HOSTS[:4])
        )
        node = "Name: {ip}:9866 ({name})\nRack: /ns1{rack}\nLast contact: now\n"
        self.assertEqual(self.shape("Live datanodes (5):\n" + each(node, HOSTS[::-1])), (5, 2))

    def test_spellings_of_an_address(self):
        for node in ("[fd12:0:0:0:0:0:0:a]:9866", "fd12:0:0:0:0:0:0:a:9866", "fd12::a"):
            self.write("layout", f"block,bytes,node\nb,1,{node}\nc,1,10.0.0.1:9866\n")
            for host in ("FD12::A", "[fd12::000a]:9866", "fd12:0::0:a%eth0", "[fd12::a]"):
                self.write("hosts", f"{host}\n::ffff:10.0.0.1\n")
                self.assertEqual(self.json("inspect layout --workers hosts")["nodes"], 2, host)
        self.write("hosts", "fd12::b\n")
        self.assertEqual(self.json("inspect layout --workers hosts")["nodes"], 3)


class Paths(Case):
    def test_what_people_paste(self):
        self.write("layout", FILES)
        for pattern, blocks in [
            ("hdfs://nn:8020/sales/", 4),
            ("hdfs://nameservice1", 4),
            ("hdfs:///sales//a", 1),
            ("hdfs://nn/sales/c%20d", 1),
            ("http://nn:9870/webhdfs/v1/sales/b?op=OPEN", 1),
            ("http://nn:9870/explorer.html#/sales/a", 1),
            ("/sales/{a,b,absent}", 2),
            ("{hdfs://nn/sales/a,hdfs://nn/sales/b}", 2),
            ("webhdfs://nn:9870/webhdfs/v1/sales/b?op=OPEN", 1),
            ("viewfs://c/{sales/{a,c*},other}", 2),
            ("/sales/\\{a\\}", 1),
        ]:
            self.assertEqual(self.json("inspect layout --path", pattern)["blocks"], blocks, pattern)
        self.refuses(2, "too many choices", "inspect layout --path", "{a,b}" * 30)


class Traces(Case):
    def test_forms(self):
        ids = random.Random(1).choices(range(1, 30), k=200)

        def misses(head, form, *flags):
            self.write("t", head + "".join(form.format(i=i, x=x) + "\n" for i, x in enumerate(ids)))
            found = self.json("cache t --policy lru --size 9", *flags)
            return found["requests"], found["objects"], found["results"][0]["misses"]

        due = misses("", "{x}")
        for case in [
            ("version,time,op,size,lbn\n", "1,{i},2a,512,{x}"),
            ("# time, object, size, next_access_vtime\n", "{i}, {x}, 4, -1"),
            ("time obj_id obj_size\n", "{i} {x} 4"),
            ("", "{i},ns:k{x},12,100,7,get,0"),
            ("", "12816637{i},web,0,Read,{x}000,4096,7"),
            ("", "{i},ns,k,{x},12,100,7,get,0"),
            ("", "{i}::{x}::a:b", "--column", 2),
            ("", "fe80::{x}"),
            ("", "{x} 1 0 {i}"),
            ("*\n", "{x}\n*"),
            ("", "{i} REST.GET.OBJECT c0ffee{x} 512", "--column", 3),
            ("when|what\n", "{i}|{x}", "--column", 2),
            ("When;URL\n", '{i};"/a;{x}"', "--column", "url"),
            ("when what\n", "{i}  {x}", "--column", "What"),
            ("", '"The Film {x}"'),
        ]:
            self.assertEqual(misses(*case), due, case)

    def test_runs_of_blocks_and_volumes(self):
        found = self.json("cache", self.write("t", "10 4 0 0\n12 3 0 1\n"))
        self.assertEqual((found["requests"], found["objects"]), (7, 5))
        found = self.json("cache", self.write("t", "1,web,0,Read,0,9,7\n2,web,1,Write,0,9,7\n"))
        self.assertEqual(found["objects"], 2)

    def test_refusals(self):
        self.write("t", "1 GET a\n2 GET b\n3 PUT\n")
        self.refuses(1, "give --column", "cache t")
        self.refuses(1, "t:3: the line has only 2 fields", "cache t --column 3")
        self.refuses(1, "no column is called 'key'", "cache t --column key")
        self.refuses(2, "a number from 1", "cache t --column 0")
        self.write("t", '1,"a\nb",7\n2,c,7\n3,d,7\n')
        self.refuses(1, "t:1: a quote is not closed", "cache t --column 2")
        self.refuses(1, "this is JSON", "cache", self.write("t", '{"t":0,"key":"a"}\n' * 3))


class AuditLogs(Case):
    OPENS = [
        ("2023-12-31", "23:59:50", "a"),
        ("2024-01-01", "00:00:05", "b"),
        ("2024-01-01", "03:00:00", "a"),
    ]

    def jobs(self, line):
        text = "".join(line(day, time, f"/sales/{name}") + "\n" for day, time, name in self.OPENS)
        self.write("layout", FILES)
        done = self.call("place layout --json --history", self.write("log", text))
        self.assertNotIn("log:", done.stderr)
        return json.loads(done.stdout)["simulated_jobs"]

    def test_forms(self):
        def call(path, tab="\t", more=""):
            fields = (
                f"allowed=true|ugi=u (auth:SIMPLE)|ip=/::1|cmd=open|src={path}|dst=null|perm=null"
            )
            return (fields + more).replace("|", tab)

        def syslog(day):
            return {"2023-12-31": "Dec 31", "2024-01-01": "Jan  1"}[day]

        def ranger(day, time, path, **more):
            event = dict(repoType=1, reqUser="u", evtTime=f"{day} {time}.250", resource=path)
            return json.dumps(event | dict(access="READ", result=1) | more)

        def among_others(day, time, path):
            others = [
                dict(result=0),
                dict(repoType=3),
                dict(access="READ_EXECUTE"),
                dict(access="WRITE"),
            ]
            return "\n".join(
                [
                    ranger(day, time, path),
                    *(ranger(day, time, path, reqUser="v", **more) for more in others),
                ]
            )

        for number, line in enumerate(
            [
                lambda d,
                t,
                p: f"{d} {t},250 INFO audit: {call(p, more='|callerContext=nodemanager_a:1')}",
                lambda d,
                t,
                p: f"{d} {t},250 INFO audit: {call(p, more='|callerContext=SPARK_HISTORY')}",
                lambda d, t, p: f"{syslog(d)} {t} head hdfs[7]: {call(p, '#011')}",
                lambda d, t, p: f"<14>1 {d}T{t}.123456Z head hdfs - - - " + call(p, "\\t"),
                lambda d, t, p: json.dumps({"log": f"{d} {t},250 INFO audit: {call(p)}\n"}),
                lambda d, t, p: json.dumps(
                    {"@timestamp": f"{d}T{t}Z", "event": {"original": call(p)}}
                )
                .replace("=", "\\u003d")
                .replace("/", "\\/"),
                lambda d, t, p: json.dumps(
                    {
                        "timeMillis": 1704067200000 + 10**7 * (t[1] == "3" and d > "2024"),
                        "message": call(p),
                    }
                ),
                lambda d, t, p: json.dumps(
                    dict(time=f"{d}T{t}", ugi="u (auth:SIMPLE)", cmd="open", src=p)
                ),
                lambda d, t, p: f"{d} {t} INFO xaaudit: "
                + ranger(d, t, p, access="open", action="read"),
                among_others,
            ]
        ):
            self.assertEqual(self.jobs(line), 2, number)


class Json(Case):
    def test_a_folded_trace_repeats_its_jobs(self):
        def job(submit):
            place = {"layers": ["r", "h"]}
            task = dict(taskID="task_1_m_0", inputBytes=1000, preferredLocations=[place])
            return json.dumps(dict(jobID="job_1", submitTime=submit, mapTasks=[task]))

        self.assertEqual(
            self.json("inspect", self.write("t", job(0) + job(5) + job(9)))["blocks"], 3
        )
        self.refuses(1, "in the trace twice", "inspect", self.write("t", job(5) + job(5)))

    def test_a_notebook(self):
        self.write("t", json.dumps({"cells": [{"text": ["/a 1 bytes, 1 block(s):  OK\n"]}]}))
        self.refuses(1, "has an fsck report inside", "inspect t")


if __name__ == "__main__":
    main()
