"""A stand-in NameNode with one file, for tests in which `apply` only checks its moves."""

import json

from stand_in import Reply, StandIn

BYTES = 64000000
NODES = {"né1": "127.0.0.1:1", "n2": "127.0.0.1:2", "n3": "127.0.0.1:3"}
STATUS = {"pathSuffix": "f", "type": "FILE", "length": 3 * BYTES, "replication": 1}


def block(index):
    """blk_1 to blk_3, each on the node of its number."""
    place = {"name": list(NODES.values())[index], "adminState": "NORMAL", "networkLocation": "/r"}
    return {
        "block": {"blockId": index + 1, "numBytes": BYTES},
        "startOffset": index * BYTES,
        "locations": [place],
        "storageTypes": ["DISK"],
    }


def answer(request):
    if request.path == "/jmx":
        facts = {"adminState": "In Service", "location": "/r", "remaining": 10 * BYTES}
        live = {f"{host}:{name[-1]}": facts | {"xferaddr": name} for host, name in NODES.items()}
        return Reply({"beans": [{"LiveNodes": json.dumps(live)}]})
    if request.path == "/isActive":
        return Reply()
    status = STATUS | {"blockSize": BYTES}
    if request.query["op"] == "GETFILESTATUS":
        return Reply({"FileStatus": status})
    if request.query["op"] == "LISTSTATUS_BATCH":
        listing = {"FileStatuses": {"FileStatus": [status]}}
        return Reply({"DirectoryListing": {"partialListing": listing, "remainingEntries": 0}})
    blocks = [block(i) for i in range(int(request.query.get("offset", 0)) // BYTES, 3)]
    return Reply({"LocatedBlocks": {"fileLength": 3 * BYTES, "locatedBlocks": blocks}})


def name_node(case):
    return StandIn(case, answer)
