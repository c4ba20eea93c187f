# Raicu et al., Towards Data Intensive Many-Task Computing, section 6.5:
# image stacking on 128 processors, for each workload of Table 3, compressed and not.
# The nodes have two processors and a 1 Gb/s link (Table 1). A disk is a 64th of the 76 Gb/s that
# 64 of them read (section 4.2).
# Storage gives the 4 Gb/s at which section 6.5 has it top out. The text gives no compute time and
# no size of cache, so tasks only read, and a cache has the 50 GB of the other experiments.
hardware: ideal
workers-per-node: 2
nic: 1Gb/s
disk: 1.19Gb/s
nodes: 64
storage-rate: 4Gb/s
client-rate: 0.43Gb/s
workload: astronomy
cache: 50GB
eviction: lru
peer-choice: load
# Fitted once for this cluster, to claims of berth reproduce diffusion:
dispatch: 1.11ms
peer-latency: 0.83s
runs: 1
policy: [first-available, max-compute-util]
vary:
  locality: [1, 1.38, 2, 3, 4, 5, 10, 20, 30]
  block-size: [2MB, 6MB]
