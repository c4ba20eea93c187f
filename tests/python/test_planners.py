"""The package's planners and BEA, against brute force."""

import itertools
import sys
import threading
import tracemalloc
import unittest
from types import SimpleNamespace

import berth
import numpy as np


def draw_layout(rng, blocks, nodes):
    holders = [rng.choice(nodes, rng.integers(0, 3), replace=False) for _ in range(blocks)]
    start = np.cumsum([0, *map(len, holders)])
    return holders, (start, np.concatenate(holders), nodes)


def best_plan(gain, quota):
    plans = itertools.product(range(len(quota)), repeat=len(gain))
    return max(
        sum(row[worker] for row, worker in zip(gain, plan, strict=True))
        for plan in plans
        if all(plan.count(worker) <= most for worker, most in enumerate(quota))
    )


class Planners(unittest.TestCase):
    def test_match_keeps_the_most_blocks_local(self):
        rng = np.random.default_rng(1)
        for _ in range(40):
            holders, layout = draw_layout(rng, 6, 4)
            worker_node = rng.integers(0, 4, 3)
            worker = berth.match(*layout, worker_node=worker_node)
            gain = np.array([np.isin(worker_node, nodes) for nodes in holders], int)
            self.assertEqual(np.bincount(worker).tolist(), [2, 2, 2])
            self.assertEqual(gain[range(6), worker].sum(), best_plan(gain, [2, 2, 2]))

    def test_assign_keeps_the_most_bytes_local_and_stable_half(self):
        rng = np.random.default_rng(2)
        for _ in range(40):
            holders, layout = draw_layout(rng, 8, 3)
            sizes, blocks, quota = rng.integers(1, 2**40, 8), rng.integers(0, 8, 10), [1, 3, 2]
            local = np.array([np.isin(range(3), nodes) for nodes in holders]) * sizes[:, None]
            gain = local[blocks].reshape(5, 2, 3).sum(axis=1)
            job = dict(input_start=range(0, 11, 2), input_block=blocks, block_bytes=sizes)
            exact, stable = (
                gain[range(5), berth.assign(*layout, **job, quota=quota, stable=stable)].sum()
                for stable in (False, True)
            )
            self.assertEqual(exact, best_plan(gain, quota))
            self.assertGreaterEqual(2 * stable, exact)

    def test_balanced_shares_the_reads_by_the_disks_rates(self):
        plan = berth.balanced(
            range(0, 17, 2),
            [0, 1] * 8,
            2,
            block_bytes=[60] * 8,
            replica_disk=[1, 0] * 8,
            disk_rate=[10, 30],
        )
        self.assertEqual(np.bincount(plan.replica_of_input % 2).tolist(), [6, 2])
        self.assertEqual(plan.worker_of_task.tolist(), (plan.replica_of_input % 2).tolist())
        self.assertCountEqual(plan.order, range(8))
        self.assertAlmostEqual(plan.seconds, 12)
        self.assertEqual(plan.local_bytes, 480)

    def test_affinity_is_bounded_and_survives_a_new_node(self):
        keys, ids = np.arange(4000), np.array([5, 2**63 + 9, 70, 81, 3], np.uint64)
        before, after = berth.affinity(keys, ids[:4]), berth.affinity(keys, ids)
        self.assertLessEqual(np.bincount(before).max(), 1100)
        self.assertLess(np.mean(before != after), 0.25)
        weighted = berth.affinity(keys, [5, 2**63 + 9], node_weight=[1, 3], split_bytes=[7] * 4000)
        self.assertAlmostEqual(weighted.mean(), 0.75, delta=0.03)

    def test_bea_finds_clusters_dense_or_sparse(self):
        group = np.random.default_rng(3).integers(0, 4, 30)
        matrix = (group[:, None] == group).astype(int)
        rows, columns = np.nonzero(matrix)
        start = np.searchsorted(rows, range(31))
        csr = SimpleNamespace(shape=(30, 30), indptr=start, indices=columns, data=[1] * len(rows))
        for given in (matrix, np.asfortranarray(matrix), SimpleNamespace(tocsr=lambda: csr)):
            order = berth.bea_order(given, refine=True)
            self.assertEqual(np.count_nonzero(np.diff(group[order])), 3)
            bonds = (matrix[order[1:]] * matrix[order[:-1]]).sum()
            self.assertEqual(berth.bea_effectiveness(given, order), bonds)

    def test_any_integer_array_gives_the_same_plan(self):
        _, (start, node, nodes) = draw_layout(np.random.default_rng(4), 50, 7)
        unaligned = np.frombuffer(b"." + node.astype("u4").tobytes(), "u4", offset=1)
        forms = [node.astype(kind) for kind in ("u4", "i4", ">u4", ">i4", "i1", "u8")]
        for form in [*forms, node.tolist(), np.repeat(node, 2).astype("u4")[::2], unaligned]:
            np.testing.assert_equal(
                berth.match(start, form, nodes), berth.match(start, node, nodes)
            )
        self.assertEqual(berth.match([0], [], 0).tolist(), [])

    def test_arrays_that_fit_are_not_copied(self):
        for kind in (np.uint32, np.int32):
            start, node = np.array([0, 10**6], kind), np.zeros(10**6, kind)
            tracemalloc.start()
            berth.match(start, node, 1)
            _, peak = tracemalloc.get_traced_memory()
            tracemalloc.stop()
            self.assertLess(peak, node.nbytes / 10)

    def test_other_threads_run_during_a_call(self):
        """With so long an interval, a thread gets the GIL only when its holder lets go."""
        matrix, go, ran = np.ones((200, 200)), threading.Event(), threading.Event()
        berth.bea_order(matrix)
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        threading.Thread(target=lambda: go.wait() and ran.set()).start()
        go.set()
        self.assertTrue(any(len(berth.bea_order(matrix)) and ran.is_set() for _ in range(10000)))
