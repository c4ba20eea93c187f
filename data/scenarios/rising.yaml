# Raicu et al., Towards Data Intensive Many-Task Computing, section 5.1:
# 250,000 tasks at a rising rate, on up to 64 nodes that are provisioned as the queue grows.
# The nodes have two processors and a 1 Gb/s link (Table 1). A disk is a 64th of the 76 Gb/s that
# 64 of them read (section 4.2).
# With --window 20, max-compute-util is as slow as in the paper, which gives no window for it.
hardware: ideal
workers-per-node: 2
nic: 1Gb/s
disk: 1.19Gb/s
nodes: 64
storage-rate: 4.4Gb/s
# Eight nodes drew 3.42 Gb/s from this storage (section 4.2).
client-rate: 0.43Gb/s
blocks: 10000
block-size: 10MB
task-count: 250000
arrivals: rising
compute: 10ms
provision: true
eviction: lru
peer-choice: load
# Fitted once for this cluster, to claims of berth reproduce diffusion:
dispatch: 1.11ms
peer-latency: 0.83s
queue-per-node: 30
policy: [first-available, max-cache-hit, max-compute-util, good-cache-compute]
vary:
  cache: [1GB, 1.5GB, 2GB, 4GB]
