"""Bad arguments raise. A crash would end this process, and so fail the tests."""

import math
import random
import unittest

import berth
import numpy as np

LAYOUT = dict(replica_start=[0, 1, 3, 4], replica_node=[0, 0, 1, 1], node_count=2)
SIZED = LAYOUT | dict(block_bytes=[4, 5, 6], worker_node=[0, 1, 1])
TASKS = SIZED | dict(input_start=[0, 1, 3], input_block=[2, 0, 1])
HARDWARE = dict(node_rack=[0, 1], replica_disk=[0, 1, 2, 2], disk_rate=[1, 2, 3], latency=1)
TIMES = dict(link_rate=[1, 1], compute=[1, 1], node_speed=[1, 2], free_at=[0, 0, 1], stream_cap=1)
ODD_VALUES = [-1, 0, 1, 3, 1000, 2**32 - 1, 2**32, 2**64 - 1, 2**64, 0.5, math.nan, math.inf]
ODD_THINGS = [None, "7", b"7", [], [[1]], [None], {}, object(), np.array([True]), np.array(["a"])]


def schedule(node, slots, disk_rates, now, task, replica_start, replica_node, replica_disk, most):
    scheduler = berth.Scheduler(clock=lambda: now)
    scheduler.join(node, slots, disk_rates=disk_rates)
    scheduler.add_job(1)
    scheduler.add_tasks(1, [berth.Task(task[0], [berth.Input(task[1], [task[2:4]])], *task[4:])])
    scheduler.add_blocks(1, replica_start, replica_node, [4, 5], replica_disk=replica_disk)
    while given := scheduler.next():
        scheduler.stragglers(min(most, 1000))
        scheduler.failed(given.attempt)


def index(keys, record_bytes, key, **options):
    berth.ElasticMap.build(keys, record_bytes, **options).sizes(key)


CALLS = [
    (berth.match, SIZED),
    (berth.assign, TASKS | dict(quota=[1, 1, 1], stable=False)),
    (berth.balanced, TASKS | HARDWARE | TIMES),
    (berth.affinity, dict(split_key=[1, 2], node_id=[3], split_bytes=[1, 2], node_weight=[1])),
    (berth.bea_order, dict(matrix=[[2, 1], [1, 3]], refine=True)),
    (berth.bea_effectiveness, dict(matrix=[[2, 1], [1, 3]], order=[1, 0])),
    (
        lambda keys, sizes, **options: berth.Cache(**options).replay(keys, sizes),
        dict(keys=[1, 2, 1], sizes=[1, 2, 1], objects=1, bytes=9, eviction="lfu"),
    ),
    (
        lambda store, key, **options: berth.TwoMark(**options).request(store, key),
        dict(store=1, key=1, stores=2, size=2, storage_cost=3),
    ),
    (
        lambda record_bytes, **rest: index(record_bytes=np.minimum(record_bytes, 99), **rest),
        dict(keys=["a", "b"], record_bytes=[3, 4], key="a", block_bytes=5, alpha=1, budget=999),
    ),
    (berth.ElasticMap, dict(stored=b"")),
    (
        schedule,
        dict(node=1, slots=2, disk_rates={1: 5}, now=0, task=[1, 9, 1, 1, 1, 0], most=5)
        | dict(replica_start=[0, 1, 2], replica_node=[1, 2], replica_disk=[0, 0]),
    ),
]


def spoil(rng, value):
    if isinstance(value, list) and value and rng.random() < 0.8:
        at = rng.randrange(len(value))
        middle = rng.choice([[], [value[at]] * 2, *[[spoil(rng, value[at])]] * 3])
        return value[:at] + middle + value[at + 1 :]
    return rng.choice(ODD_VALUES + ODD_THINGS)


class Arguments(unittest.TestCase):
    def test_spoiled_arguments_raise_or_work(self):
        rng = random.Random(1)
        for call, good in CALLS:
            refused = 0
            for _ in range(1000):
                names = rng.choices(list(good), k=rng.randint(1, 2))
                try:
                    call(**good | {name: spoil(rng, good[name]) for name in names})
                except (berth.Error, TypeError, ValueError, OverflowError, LookupError):
                    refused += 1
            self.assertGreater(refused, 300, call)

    def test_a_zero_that_c_would_take_for_one_is_refused(self):
        self.assertRaises(berth.InvalidError, berth.affinity, [1], [5, 6], node_weight=[0, 1])
        self.assertRaises(berth.InvalidError, berth.TwoMark, 2, 1, storage_cost=0)

    def test_mistakes_that_c_cannot_see(self):
        scheduler, build = berth.Scheduler(), berth.ElasticMap.build
        scheduler.add_job(1)
        for tasks in [(1, [])], berth.Task(1), [berth.Task(1, berth.Input(5))]:
            self.assertRaises(TypeError, scheduler.add_tasks, 1, tasks)
        self.assertRaisesRegex(berth.UnknownNodeError, "not joined", scheduler.ask, 9)
        self.assertRaises(TypeError, build, ["a"], [1], 1, name=5)
        self.assertRaisesRegex(berth.InvalidError, "record_bytes", build, ["a", "b"], [1, 0], 1)
        self.assertRaisesRegex(berth.InvalidError, "twice", berth.affinity, [1, 2], [1, 1])

    def test_errors_name_the_cause(self):
        for change, kind, words in [
            (dict(replica_node=[0, 0, 1]), berth.InvalidError, "replica_node must have 4 values"),
            (dict(replica_node=[0, 0, 1, -1]), berth.InvalidError, "replica_node .* from 0"),
            (dict(replica_node=[0, 0, 1, 2**32]), berth.InvalidError, "replica_node .* from 0"),
            (dict(replica_node=[0, 0, 1, 1.5]), TypeError, "replica_node .* integers"),
            (dict(replica_start=[0, 9, 3, 4]), berth.InvalidError, "replica_start .* never fall"),
            (dict(replica_node=[0, 0, 1, 2]), berth.UnknownNodeError, "node that the layout lacks"),
            (dict(node_count=-1), berth.InvalidError, "node_count is out of range"),
            (dict(worker_node=[]), berth.NoWorkersError, "no workers"),
            (dict(quota=[1, 1]), berth.OverQuotaError, "quotas"),
            (dict(input_block=[3]), berth.UnknownBlockError, "block that the layout lacks"),
            (dict(block_bytes=[2**63, 1, 1]), berth.TooLargeError, "too large"),
        ]:
            with self.subTest(change), self.assertRaisesRegex(kind, words):
                berth.assign(**LAYOUT | change)
