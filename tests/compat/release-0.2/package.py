"""Every name, keyword and field of the Python package."""

import tempfile
from pathlib import Path

import berth

layout = dict(replica_start=[0, 1, 2], replica_node=[1, 0], node_count=2)
job = layout | dict(block_bytes=[5, 5], worker_node=[0, 1])
tasks = job | dict(input_start=[0, 1, 2], input_block=[0, 1])

assert list(berth.match(*layout.values())) == list(berth.match(**job)) == [1, 0]
assert list(berth.assign(**tasks, quota=[1, 1], stable=True)) == [1, 0]
plan = berth.balanced(
    **tasks,
    **dict(node_rack=[0, 0], replica_disk=[0, 1], disk_rate=[5, 5], disk_shared=1, latency=1),
    **dict(link_rate=[1, 1], uplink_rate=1, stream_cap=1),
    **dict(compute=[1, 1], node_speed=[1, 1], free_at=[0, 0]),
)
assert isinstance(plan, berth.Plan) and (plan.seconds, plan.local_bytes) == (3, 10)
assert [*plan.worker_of_task, *plan.replica_of_input, *sorted(plan.order)] == [1, 0, 0, 1, 0, 1]
assert berth.balanced([0, 0], [], 1).replica_of_input[0] == berth.NONE
splits = dict(split_key=[7], node_id=[3], split_bytes=[1], node_weight=[1], bound=2)
assert list(berth.affinity(**splits)) == [0]
order = berth.bea_order(matrix=[[1, 1], [1, 1]], refine=True)
assert berth.bea_effectiveness(matrix=[[1, 1], [1, 1]], order=order) == 2

for eviction in ("lru", "fifo", "lfu", "random", "sieve"):
    cache = berth.Cache(objects=1, bytes=9, eviction=eviction, seed=1)
    assert list(cache.replay(keys=[1, 1], bytes=[2, 2])) == [False, True]
    assert cache.admit(key=2, bytes=3) == [1] and cache.touch(key=2) and 2 in cache
    assert (len(cache), cache.bytes) == (1, 3) and cache.remove(key=2)
stores = berth.TwoMark(stores=2, size=1, storage_cost=4)
load = berth.Action(move="load", key=8, source=None, target=1, other=None)
assert stores.request(store=1, key=8) == [load] and (stores.find(key=8), stores.cost) == (1, 4)

options = dict(name="log", alpha=1, budget=999, false_rate=0.01)
index = berth.ElasticMap.build(keys=["a"], record_bytes=[3], block_bytes=4, **options)
with tempfile.TemporaryDirectory() as directory:
    Path(directory, "map").write_bytes(bytes(berth.ElasticMap(stored=bytes(index))))
    index = berth.ElasticMap.open(path=Path(directory, "map"))
    sizes = index.sizes(key="a", estimator="paper")
    assert isinstance(sizes, berth.Sizes) and (sizes.bytes[0], sizes.exact[0]) == (3, True)
    assert (index.total(key="a", estimator="mean"), index.block_count) == (3, 1)
    assert index.block_bytes == 4

scheduler = berth.Scheduler(
    **dict(fair=True, read_events=True, computes_while_reading=True, reads_can_wait=True),
    **dict(max_failures=2, patience=1, clock=lambda: 0),
)
scheduler.join(node=1, slots=1, rack=0, disk_rates={2: 9}, link_rate=9, uplink_rate=9, cache_key=1)
scheduler.add_job(job=3, weight=1, keeps_outputs=True, strict_affinity=True)
replica = berth.Replica(node=1, disk=2)
inputs = [berth.Input(bytes=9, replicas=[replica], cache_key=0)]
scheduler.add_tasks(job=3, tasks=[berth.Task(id=4, inputs=inputs, node=1, compute_seconds=1)])
given = scheduler.ask(node=1, job=3)
assert given == berth.Assignment(attempt=given.attempt, job=3, task=4, node=1, sources=(replica,))
assert scheduler.next() is None and scheduler.retry_at > 0
assert scheduler.stragglers(most=1) == [] and scheduler.copy(attempt=given.attempt, node=1) is None
assert scheduler.read_done(attempt=given.attempt, input=0) is None
assert scheduler.finished(attempt=given.attempt) == berth.Outcome.DONE
assert scheduler.failed(attempt=given.attempt) == berth.Outcome.IGNORED
assert scheduler.output_lost(attempt=given.attempt) == berth.Outcome.WAITS
assert berth.Outcome.GOES_ON != berth.Outcome.GIVEN_UP
blocks = dict(replica_start=[0, 1], replica_node=[1], block_bytes=[9], replica_disk=[2])
scheduler.add_blocks(job=3, **blocks, first_task=5)
scheduler.leave(node=1)
assert berth.Wait(until=1).until == 1
assert scheduler.progress(job=3) == berth.Progress(waiting=2, running=0, finished=0, given_up=0)
scheduler.end_job(job=3)

for name in "Invalid TooLarge UnknownNode UnknownBlock UnknownJob NoWorkers OverQuota".split():
    assert {berth.Error, ValueError} <= set(getattr(berth, f"{name}Error").__mro__)
for kind in (berth.NoMemoryError, berth.DamagedError, berth.UnknownVersionError):
    assert issubclass(kind, berth.Error)
assert berth.__version__.count(".") == 2
