"""The package's caches and ElasticMap, against plain Python."""

import functools
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

import berth
import numpy as np

PROGRAM = Path(__file__).parents[2] / "build/berth"


class Caches(unittest.TestCase):
    def test_lru_hits_as_pythons_own_does(self):
        keys = np.random.default_rng(1).zipf(1.3, 3000)
        theirs = functools.lru_cache(40)(lambda key: key)
        for key in keys.tolist():
            theirs(key)
        self.assertEqual(berth.Cache(objects=40).replay(keys).sum(), theirs.cache_info().hits)

    def test_a_limit_in_bytes(self):
        cache = berth.Cache(bytes=10, eviction="fifo")
        self.assertEqual([cache.admit(key, 3) for key in (1, 2, 3)], [[], [], []])
        self.assertTrue(cache.touch(1))
        self.assertEqual(cache.admit(4, 6), [1, 2])
        self.assertRaises(berth.TooLargeError, cache.admit, 5, 11)
        self.assertEqual(cache.replay([5, 5, 3], [11, 11, 3]).tolist(), [False, False, True])
        self.assertTrue(cache.remove(3))
        self.assertEqual((len(cache), cache.bytes, 3 in cache, 4 in cache), (1, 6, False, True))

    def test_an_interrupt_during_evictions_is_not_lost(self):
        before = signal.signal(signal.SIGALRM, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGALRM, before)
        cache, keys = berth.Cache(objects=10), np.arange(10_000)
        for _ in range(20):
            with self.assertRaises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.002)
                while signal.getitimer(signal.ITIMER_REAL)[0] > 0:
                    cache.replay(keys)
                cache.replay(keys)

    def test_twomarks_actions_put_each_object_where_it_is_wanted(self):
        stores, where, cost = berth.TwoMark(3, 4, storage_cost=5), {}, 0
        for store, key in np.random.default_rng(2).integers(0, [3, 16], (500, 2)).tolist():
            for action in stores.request(store, key):
                self.assertEqual(where.pop(action.key, None), action.source)
                if action.move != "evict":
                    where[action.key] = action.target
                    cost += 5 if action.move == "load" else 1
                if action.move == "exchange":
                    where[action.other] = action.source
                self.assertLessEqual(np.bincount(list(where.values())).max(), 4)
            self.assertEqual((where[key], stores.find(key)), (store, store))
        self.assertEqual(stores.cost, cost)
        self.assertIsNone(stores.find(99))


class ElasticMap(unittest.TestCase):
    def setUp(self):
        rng = np.random.default_rng(3)
        self.keys = [f"é{number}" for number in rng.zipf(1.5, 2000)]
        self.lines = [f"{key}\t{'x' * rng.integers(60)}\n".encode() for key in self.keys]
        self.sizes = np.array([len(line) for line in self.lines])

    def check(self, index):
        block = (np.cumsum(self.sizes) - self.sizes) // index.block_bytes
        for key in set(self.keys):
            truth = np.bincount(block, self.sizes * np.equal(self.keys, key), index.block_count)
            sizes, exact = index.sizes(key, "paper")
            np.testing.assert_equal(sizes[exact], truth[exact])
            self.assertTrue((sizes >= truth).all())
        self.assertEqual(index.total("é1"), self.sizes[np.equal(self.keys, "é1")].sum())

    def test_a_map_built_here(self):
        stored = bytes(berth.ElasticMap.build(self.keys, self.sizes, 4096))
        self.check(berth.ElasticMap(stored))
        self.assertRaises(berth.DamagedError, berth.ElasticMap, stored[:-1])

    def test_a_record_longer_than_a_block(self):
        index = berth.ElasticMap.build(["a", None, b"b"], [25, 1, 9], 10, alpha=1)
        self.assertEqual(index.sizes("a").bytes.tolist(), [25, 0, 0, 0])
        self.assertEqual(index.sizes("b").bytes.tolist(), [0, 0, 9, 0])

    def test_a_map_that_the_program_built(self):
        with tempfile.TemporaryDirectory() as directory:
            Path(directory, "log.tsv").write_bytes(b"".join(self.lines))
            command = "index build log.tsv --key 1 --block-size 4096 -o log.index".split()
            subprocess.run([PROGRAM, *command], cwd=directory, check=True, capture_output=True)
            self.check(berth.ElasticMap.open(Path(directory, "log.index")))
