# Raicu et al., Towards Data Intensive Many-Task Computing, section 5.3:
# 1000 x 1000 comparisons on the emulated SiCortex.
# The paper gives no disk or link for it, so these are those of its cluster (sections 4.1, 4.2).
hardware: ideal
workers-per-node: 6
nic: 1Gb/s
disk: 1.19Gb/s
nodes: 972
storage-rate: 4Gb/s
workload: all-pairs
# Its hits rise steadily through the run, which they would not row by row.
pair-order: random
blocks: 2000
block-size: 12MB
cache: 3.6GB
eviction: lru
peer-choice: load
# Fitted once for this cluster, to claims of berth reproduce diffusion:
dispatch: 1.11ms
peer-latency: 0.83s
compute: 4s
policy: good-cache-compute
