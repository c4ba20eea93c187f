# Raicu et al., Towards Data Intensive Many-Task Computing, Figure 12: files of 100 MB in warm caches,
# each on one node. With --storage-rate 3.42Gb/s --client-rate 0.43Gb/s they are on storage.
hardware: ideal
workers-per-node: 2
nic: 1Gb/s
disk: 1.19Gb/s
nodes: 64
blocks: 2560
replicas: 1
block-size: 100MB
dispatch: 1.11ms
policy: [first-cache-available, max-compute-util]
runs: 100
