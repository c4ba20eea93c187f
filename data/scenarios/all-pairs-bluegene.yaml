# Raicu et al., Towards Data Intensive Many-Task Computing, section 5.3:
# 1000 x 1000 comparisons on the emulated Blue Gene/P.
# The paper gives no disk for it, so this is that of its cluster (section 4.2).
hardware: ideal
workers-per-node: 4
nic: 1Gb/s
disk: 1.19Gb/s
nodes: 1024
storage-rate: 64Gb/s
workload: all-pairs
# Its hits rise steadily through the run, which they would not row by row.
pair-order: random
blocks: 2000
block-size: 12MB
cache: 2GB
eviction: lru
peer-choice: load
# Fitted once for this cluster, to claims of berth reproduce diffusion:
dispatch: 1.11ms
peer-latency: 0.83s
compute: 4s
policy: good-cache-compute
