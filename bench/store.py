"""The chunk store by chunk size and by method, beside plain write, fsync and read."""

import random
import shutil
from collections import defaultdict
from collections.abc import Iterator

from harness import HERE, Bench, Row, duration, measure

KIB = 1024
MPI_ALONE = HERE.parent / "tests/mpi/alone"
CASES = [
    ("plain", 1),
    *(("posix", size * KIB) for size in (64, 256, 1024, 4096, 32768)),
    *((method, 1024 * KIB) for method in ("mpi-io", "adios", "null")),
]
PROGRAMS = {"mpi-io": "bench/store_mpi", "adios": "bench/store_adios"}
TARGETS = {"durable": 0.9, "cold": 0.8, "warm": 0.8}
ROUNDS = 9


def rows(bench: Bench) -> Iterator[Row]:
    times: dict[tuple[str, int], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    # In turns and shuffled, since a run feels the disk's moods and what ran before it.
    shuffler = random.Random(1)
    for method, size in (
        case for _ in range(ROUNDS) for case in shuffler.sample(CASES, len(CASES))
    ):
        folder = bench.build / "store-scratch"
        folder.mkdir(exist_ok=True)
        program = bench.program(PROGRAMS.get(method, "bench/store"))
        run = measure([MPI_ALONE, program, method, size, folder / "block"])
        shutil.rmtree(folder)
        for name in {"returned", *TARGETS} & set(run.figures):
            times[method, size][name].append(float(run.figures[name]))

    plain = {name: min(values) for name, values in times[CASES[0]].items()}
    for method, size in CASES:
        ours = {name: min(values) for name, values in times[method, size].items()}
        shares = {name: plain[name] / ours[name] for name in TARGETS if name in ours}
        cells = {name: f"{duration(ours[name])}, {share:.0%}" for name, share in shares.items()}
        missed = [name for name, share in shares.items() if share < TARGETS[name]]
        yield {
            "Method": method,
            "Chunk": "" if method == "plain" else f"{size // KIB} KiB",
            "Close returns": duration(ours["returned"]),
            "Durable": cells["durable"],
            "Cold read": cells.get("cold", ""),
            "Warm read": cells.get("warm", ""),
            "Met": "" if method == "plain" else f"NO: {', '.join(missed)}" if missed else "yes",
        }
