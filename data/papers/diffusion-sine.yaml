# ../scenarios/sine.yaml as one point, which keeps its course over time. --provision gives the other.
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
