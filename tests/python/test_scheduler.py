"""The package's scheduler, and the example that runs real processes with it."""

import re
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import berth
import numpy as np
from berth import Input, Outcome, Replica, Task


def cluster(nodes, **options):
    scheduler = berth.Scheduler(**{"clock": lambda: 0.0} | options)
    for node in range(nodes):
        scheduler.join(node)
    scheduler.add_job(1, keeps_outputs=True)
    return scheduler


def drain(scheduler):
    done = []
    while given := scheduler.next():
        scheduler.finished(given.attempt)
        done.append(given)
    return done


class Scheduler(unittest.TestCase):
    def test_arrays_and_tasks_give_the_same_assignments(self):
        rng = np.random.default_rng(1)
        node, disk, size = rng.integers(0, 5, (60, 3)), rng.integers(0, 4, (60, 3)), range(1, 61)
        first, second = cluster(5), cluster(5)
        first.add_blocks(
            1, range(0, 181, 3), node.ravel(), size, replica_disk=disk.ravel(), first_task=2**63
        )
        replicas = [list(zip(node[at], disk[at], strict=True)) for at in range(60)]
        second.add_tasks(1, (Task(2**63 + at, [Input(size[at], replicas[at])]) for at in range(60)))
        done = drain(first)
        self.assertEqual(done, drain(second))
        self.assertCountEqual([given.task - 2**63 for given in done], range(60))
        for given in done:
            self.assertIn(given.sources[0], replicas[given.task - 2**63])

    def test_a_read_waits_for_a_busy_disk(self):
        scheduler = berth.Scheduler(read_events=True, reads_can_wait=True, clock=lambda: 0)
        scheduler.join(0, slots=2)
        scheduler.add_job(1)
        inputs = [[Input(10**8, [(0, disk)]) for disk in (first, 7)] for first in (1, 2)]
        scheduler.add_tasks(1, [Task(0, inputs[0]), Task(1, inputs[1])])
        first, second = scheduler.next().attempt, scheduler.next().attempt
        self.assertEqual(scheduler.read_done(first, 0), Replica(0, 7))
        self.assertGreater(scheduler.read_done(second, 0).until, 0)
        scheduler.finished(first)
        self.assertEqual(scheduler.read_done(second, 0), Replica(0, 7))

    def test_a_task_through_failure_loss_and_the_end(self):
        scheduler = cluster(2, max_failures=2, read_events=True)
        inputs = [Input(9, [Replica(1)]), Input(9, [(0, 7)]), Input(9)]
        scheduler.add_tasks(1, [Task(5, inputs, node=1)])
        self.assertIsNone(scheduler.ask(0))
        given = scheduler.ask(1, job=1)
        self.assertEqual(given[1:], (1, 5, 1, (Replica(1, None), Replica(0, 7), None)))
        self.assertEqual(scheduler.read_done(given.attempt, 0), Replica(0, 7))
        self.assertEqual(scheduler.finished(given.attempt), Outcome.DONE)
        self.assertEqual(scheduler.finished(given.attempt), Outcome.IGNORED)
        self.assertEqual(scheduler.output_lost(given.attempt), Outcome.WAITS)
        self.assertEqual(scheduler.failed(scheduler.next().attempt), Outcome.WAITS)
        self.assertEqual(scheduler.failed(scheduler.next().attempt), Outcome.GIVEN_UP)
        self.assertEqual(scheduler.progress(1), (0, 0, 0, 1))
        scheduler.end_job(1)
        self.assertRaises(berth.UnknownJobError, scheduler.progress, 1)
        scheduler.leave(1)
        self.assertRaises(berth.UnknownNodeError, scheduler.ask, 1)

    def test_a_straggler_gets_a_copy(self):
        now = [0.0]
        scheduler = cluster(2, clock=lambda: now[0])
        scheduler.add_tasks(1, [Task(at, [Input(9, [(at, 0), (1 - at, 1)])]) for at in range(2)])
        quick, slow = scheduler.next(), scheduler.next()
        now[0] = 1
        scheduler.finished(quick.attempt)
        self.assertEqual(scheduler.stragglers(), [])
        now[0] = 10
        self.assertEqual(scheduler.stragglers(), [slow.attempt])
        self.assertEqual(scheduler.copy(slow.attempt, quick.node).task, slow.task)

    def test_threads_share_one(self):
        scheduler = cluster(8)
        scheduler.add_tasks(1, [Task(at) for at in range(3000)])
        with ThreadPoolExecutor(4) as pool:
            done = sum(pool.map(drain, [scheduler] * 4), [])
        self.assertCountEqual([given.task for given in done], range(3000))

    def test_the_example(self):
        example = Path(__file__).parents[2] / "examples/workers.py"
        said = subprocess.check_output([sys.executable, example], text=True, timeout=120)
        self.assertCountEqual(map(int, re.findall(r"counted block (\d+)", said)), range(24))
        self.assertEqual(re.findall(r"node 2 (\w+)", said), ["died"])
        self.assertTrue(said.endswith(f"\n{sum(range(24))} words\n"), said)
