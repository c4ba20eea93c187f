# Raicu et al., Towards Data Intensive Many-Task Computing, section 5.3:
# 500 x 500 comparisons of 12 MB items on 100 nodes.
# The nodes have two processors and a 1 Gb/s link (Table 1). A disk is a 64th of the 76 Gb/s that
# 64 of them read (section 4.2).
hardware: ideal
workers-per-node: 2
nic: 1Gb/s
disk: 1.19Gb/s
nodes: 100
storage-rate: 8Gb/s
workload: all-pairs
# Its hits rise steadily through the run, which they would not row by row.
pair-order: random
blocks: 1000
block-size: 12MB
cache: 50GB
eviction: lru
peer-choice: load
# Fitted once for this cluster, to claims of berth reproduce diffusion:
dispatch: 1.11ms
peer-latency: 0.83s
policy: [first-available, good-cache-compute]
vary:
  compute: [1s, 0.1s]
