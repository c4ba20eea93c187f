"""Each eviction policy beside libCacheSim."""

from collections.abc import Iterator
from itertools import product

from harness import HERE, Bench, Failure, Row, compare, measure

PEER = "libcachesim==0.3.5"
POLICIES = ["lru", "fifo", "lfu", "random", "sieve"]
SIZES = [1000, 100_000]
OBJECTS, REQUESTS = 1_000_000, 2_000_000


def rows(bench: Bench) -> Iterator[Row]:
    cache, python = bench.program("bench/cache"), bench.python_for(PEER)
    trace = bench.scratch / "zipf.oracleGeneral"
    measure([cache, "write", trace, OBJECTS, REQUESTS])
    for policy, size in product(POLICIES, SIZES):
        ours = measure([cache, policy, trace, size])
        theirs = measure([python, HERE / "cache_libcachesim.py", policy, trace, size])
        if policy == "random":
            if abs(int(theirs.answer) / int(ours.answer) - 1) > 0.02:
                raise Failure(f"random misses {ours.answer} times, and the peer's {theirs.answer}")
            theirs.figures["answer"] = ours.answer
        case = {"Policy": policy, "Objects cached": f"{size:,}"}
        yield {**case, **compare(ours, {"libCacheSim": theirs}, 2)}
