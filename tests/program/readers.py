"""A clean file for each reader, and a command whose output depends on all of it.

In a sample, · marks a decimal number's point, 64000000 a size, and é a name beyond ASCII."""

import os
import sys
from dataclasses import dataclass

from support import ROOT, Case

sys.path.append(str(ROOT / "tests/live"))
from name_node import name_node  # noqa: E402

LAYOUT = """block,bytes,node,rack,file
b1,64000000,né1,/r1,/é/a
b1,64000000,n2,/r2,/é/a
b2,32000000,n2,/r2,/é/a
b3,64000000,n3,/r2,/b
b4,64000000,n3,/r2,/c
"""
FSCK = """FSCK started by u for path /
/é/a 96 bytes, replicated: replication=1, 2 block(s):  OK
0. BP-1:blk_1_1 len=64 Live_repl=1  [/r1/10.0.0.1:9866]
1. BP-1:blk_2_1 len=32 Live_repl=1  [/r2/10.0.0.2:9866]
Status: HEALTHY
"""
MAP = '{"taskID": "%s", "inputBytes": 64000000, "preferredLocations": [{"layers": ["%s", "né"]}]}'
RUMEN = '{"jobID": "j", "mapTasks": [\n' + MAP % ("t1", "r1") + "\n]}\n"
OPEN = "2024-05-01 08:00:00,000 INFO audit: allowed=true\tugi=%s\tip=/10.0.0.9\tcmd=open\tsrc=%s"
OPEN += "\tdst=null\tperm=null\n"
PLACE = "place layout.csv --json --history"
SIMULATE = "simulate layout.csv --runs 1 --policy opass --json"
TOPOLOGY = "inspect layout.csv --write-layout - --topology"


@dataclass
class Reader:
    name: str
    command: str  # the file's name follows
    sample: str
    form: str  # "table" with a header, "rows" without one, "lines" of a report, or a "document"
    contradiction: str = ""  # a line that cannot stand after the sample
    cause: str = ""
    takes_url: bool = False  # of a NameNode, after the file's name


READERS = [
    Reader("layout", "inspect --write-layout -", LAYOUT, "table", "b1,5,n3,/r2,/é/a", "two sizes"),
    Reader(
        "fsck",
        "inspect --write-layout -",
        FSCK,
        "lines",
        "0. BP-1:blk_1_1 len=65 Live_repl=1  [/r1/10.0.0.1:9866]",
        "two sizes",
    ),
    Reader(
        "rumen",
        "inspect --write-layout -",
        RUMEN,
        "document",
        '{"jobID": "k", "mapTasks": [' + MAP % ("t2", "r2") + "]}",
        "two racks",
    ),
    Reader("topology", TOPOLOGY, "node,rack\nné1,/r1\nn9,/r3\n", "table", "n9,/r4", "two racks"),
    Reader(
        "dfsadmin",
        TOPOLOGY,
        "Rack: /r3\n   10.0.0.9:9866 (né9)\nRack: /r2\n   10.0.0.2:9866 (n2)\n",
        "lines",
        "   10.0.0.9:9866 (né9)",
        "two racks",
    ),
    Reader(
        "plan",
        "replay --json",
        "worker,node,source,bytes,compute,source_rack\n"
        "wé,n1,n2,64000000,0·5,/r2\nw2,n2,n2,64000000,1·25,/r2\n",
        "table",
        "w2,n1,n2,1,0,/r2",
        "n1",
    ),
    Reader(
        "tasks",
        SIMULATE + " --tasks",
        "task,file,compute,arrival\nt1,/é/a,2·5,0\nt2,/b,1,0·25\n",
        "table",
        "t1,/b,3,0",
        "compute",
    ),
    Reader(
        "workers",
        SIMULATE + " --compute 1s --workers",
        "node,slots,speed\nné1,2,0·5\nn3,1,1·5\n",
        "table",
        "n3,1,2",
        "speed",
    ),
    Reader("hostfile", SIMULATE + " --workers", "né1 slots=2\nn3 slots=1\n", "lines"),
    Reader(
        "swim",
        "simulate --nodes 4 --runs 1 --policy fifo --json",
        "jé,0·5,0,64000000,0,0\nj2,3,2,64000000,0,0\n",
        "rows",
        "j2,4,1,5,0,0",
        "j2",
    ),
    Reader("history", PLACE, "job,file\nj1,/b\nj1,/c\nj2,/é/a\n", "table"),
    Reader(
        "audit log", PLACE, OPEN % ("u", "/b") + OPEN % ("u", "/c") + OPEN % ("v", "/é/a"), "lines"
    ),
    Reader(
        "requests",
        "cache --size 1 --json",
        "object,store,bytes\né,s1,64000000\nb,s1,5\né,s2,64000000\né,s2,64000000\n",
        "table",
    ),
    Reader("ids", "cache --size 1 --json", "é\né\nb\né\n", "lines"),
    Reader(
        "sizes",
        "curve gamma --runs 0 --nodes 2 --json --fit",
        "name,size\né,64000000\nb,1500000·5\nc,9000000\n",
        "table",
    ),
    Reader(
        "lone sizes", "curve gamma --runs 0 --nodes 2 --json --fit", "64000000\n15\n9\n", "lines"
    ),
    Reader(
        "scenario",
        "generate --scenario",
        "# é\nnodes: 3\nblocks: 2\nblock-size: 64000000\n",
        "document",
        "nodes: 4",
        "already given",
    ),
]
if os.environ.get("BERTH_HAS_LIBCURL") != "false":
    MOVES = "block,from,to,bytes\nblk_1,né1,n2,64000000\nblk_2,n2,n3,64000000\n"
    READERS.append(Reader("moves", "apply --json", MOVES, "table", takes_url=True))

# Files of records, which `index build` reads in place. The keys are é, b and é.
RECORDS = [
    Reader("table", "--key film", "id,film,stars\n1,é,0·5\n2,b,64000000\n3,é,4\n", "table"),
    Reader(
        "JSON Lines",
        "--key film",
        '{"id": 1, "film": "é"}\n{"id": 64000000, "film": "b"}\n{"film": "é"}\n',
        "document",
    ),
    Reader("log", "--key 2", "GET é 200\nGET b 64000000\nPUT é 404\n", "document"),
]


def clean(reader):
    return reader.sample.replace("·", ".")


class ReaderCase(Case):
    def setUp(self):
        super().setUp()
        self.write("layout.csv", LAYOUT)
        self.env = os.environ | {"no_proxy": "*"}
        self.url = name_node(self).url

    def words(self, reader, file):
        return [*reader.command.split(), file, *[self.url] * reader.takes_url]
