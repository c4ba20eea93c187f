# Raicu et al., Towards Data Intensive Many-Task Computing, section 5.2:
# two million tasks in growing waves, on 100 nodes that are fixed or provisioned.
# The nodes have two processors and a 1 Gb/s link (Table 1). A disk is a 64th of the 76 Gb/s that
# 64 of them read (section 4.2).
hardware: ideal
workers-per-node: 2
nic: 1Gb/s
disk: 1.19Gb/s
nodes: 100
storage-rate: 8Gb/s
blocks: 100000
block-size: 10MB
task-count: 2000000
arrivals: sine
compute: 10ms
cache: 50GB
eviction: lru
peer-choice: load
# Fitted once for this cluster, to claims of berth reproduce diffusion:
dispatch: 1.11ms
peer-latency: 0.83s
policy: [first-available, good-cache-compute]
vary:
  provision: [false, true]
