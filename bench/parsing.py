"""Reading a layout beside mawk splitting its lines into fields, and at ten times the size."""

from collections.abc import Iterator

from harness import Bench, Failure, Row, Run, at_least, at_most, measure, rounded, scaling

SMALL, LARGE = 10**6, 10**7
# The form, the blocks, the blocks of a file, and mawk's separator.
CASES = [
    ("racks", SMALL, 4, " "),
    ("racks", LARGE, 4, " "),
    ("racks", SMALL, 1, " "),
    ("locations", SMALL, 4, " "),
    ("csv", SMALL, 4, ","),
]


def rows(bench: Bench) -> Iterator[Row]:
    reports, path = bench.program("bench/reports"), bench.scratch / "layout"
    runs: list[Run] = []
    for form, blocks, file_blocks, separator in CASES:
        measure([reports, "write", path, form, blocks, file_blocks])
        split = ["mawk", "-F", separator, "{ n += NF } END { print n }", path]
        rounds = [(measure([reports, "read", path]), measure(split, whole=True)) for _ in range(3)]
        ours, peer = (min(each, key=lambda run: run.seconds) for each in zip(*rounds))
        if ours.answer != str(blocks):
            raise Failure(f"{ours.answer} blocks were read of {blocks}")
        runs.append(ours)
        ratio = peer.seconds / ours.seconds
        kind = "layout CSV" if form == "csv" else f"fsck -{form}"
        yield {
            "Case": f"{kind}, {blocks:,} blocks, {file_blocks} a file",
            "Berth": str(ours),
            "mawk": str(peer),
            "Ratio": f"{rounded(ratio)}x",
            **({} if form == "csv" else at_least(ratio, 1)),
        }
    small, large = runs[:2]
    growth = scaling(small, large, 12)
    yield {
        "Case": "ten times the blocks",
        **{key: growth[key] for key in ("Ratio", "Target", "Met")},
    }
    gigabytes = large.peak_bytes / 1e9
    yield {
        "Case": f"memory for {LARGE:,} blocks",
        "Berth": f"{gigabytes:.2f} GB",
        **at_most(gigabytes, 2, " GB"),
    }
