"""Look-ups in the Bloom filter beside libbloom's, with hashing."""

from collections.abc import Iterator
from itertools import product

from harness import Bench, Row, Run, compare, measure

# Each path's program, its word there, and its target.
PATHS = {
    "portable": ("bloom", "portable", 4),
    "AVX2 at run time": ("bloom", "avx2", 10),
    "built with -mavx2": ("bloom_avx2", "avx2", 10),
}


def cell(run: Run) -> str:
    nanoseconds = 1e9 * run.seconds / float(run.figures["asked"])
    rate, bits = float(run.figures["rate"]), float(run.figures["bits"])
    return f"{nanoseconds:.3g} ns, {rate:.2%} at {bits:.1f} bits"


def rows(bench: Bench) -> Iterator[Row]:
    bloom = bench.program("bench/bloom")
    has_avx2 = measure([bloom, "avx2", "one", "1e4", "1"]).figures["avx2"] == "1"
    for held in ("1", "50"):
        peer = measure([bloom, "libbloom", "one", "1e6", held])
        for path, calls in product(PATHS if has_avx2 else ["portable"], ["one", "many"]):
            program, word, target = PATHS[path]
            ours = measure([bench.program(f"bench/{program}"), word, calls, "1e6", held])
            yield {
                "Held": f"{held}%",
                "Path": path,
                "Call": "has" if calls == "one" else "has_many",
                **compare(ours, {"libbloom": peer}, target),
                "Berth": cell(ours),
                "libbloom": cell(peer),
            }
