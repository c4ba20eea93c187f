"""Count the words in files with worker processes, and carry on when one of them dies.

Each "node" is a directory with a worker of its own. Install the package first: pip install .
"""

import math
import multiprocessing
import os
import tempfile
import time
from multiprocessing.connection import Connection, wait
from pathlib import Path

import berth

NODES, BLOCKS, DOOMED, JOB = 4, 24, 2, 1


def work(node: int, line: Connection) -> None:
    while path := line.recv():
        if node == DOOMED:
            os._exit(1)
        line.send(len(Path(path).read_text().split()))


def store_blocks(root: Path) -> list[berth.Task]:
    """Block b has b words, and a replica on each of two nodes."""
    tasks = []
    for block in range(BLOCKS):
        replicas = [berth.Replica(node % NODES, disk=0) for node in (block, block + 1)]
        for replica in replicas:
            (root / str(replica.node)).mkdir(exist_ok=True)
            size = (root / str(replica.node) / str(block)).write_text("word " * block)
        tasks.append(berth.Task(block, [berth.Input(size, replicas)]))
    return tasks


def count_words(root: Path, scheduler: berth.Scheduler, lines: dict[int, Connection]) -> int:
    running: dict[int, berth.Assignment] = {}
    total = 0
    while scheduler.progress(JOB).finished < BLOCKS:
        while given := scheduler.next():
            (source,) = given.sources
            if source is None:
                raise SystemExit(f"every replica of block {given.task} is lost")
            lines[given.node].send(str(root / str(source.node) / str(given.task)))
            running[given.node] = given
        pause = scheduler.retry_at - time.monotonic()
        ready = wait(lines.values(), None if math.isinf(pause) else pause)
        for node in [node for node, line in lines.items() if line in ready]:
            given = running.pop(node)
            try:
                total += lines[node].recv()
                scheduler.finished(given.attempt)
                print(f"node {node} counted block {given.task}")
            except EOFError:
                scheduler.leave(node)
                del lines[node]
                print(f"node {node} died in block {given.task}")
    return total


def main() -> None:
    scheduler, lines = berth.Scheduler(), {}
    for node in range(NODES):
        lines[node], theirs = multiprocessing.Pipe()
        multiprocessing.Process(target=work, args=(node, theirs), daemon=True).start()
        theirs.close()
        scheduler.join(node)
    with tempfile.TemporaryDirectory() as directory:
        scheduler.add_job(JOB)
        scheduler.add_tasks(JOB, store_blocks(Path(directory)))
        print(count_words(Path(directory), scheduler, lines), "words")
    for line in lines.values():
        line.send(None)


if __name__ == "__main__":
    main()
