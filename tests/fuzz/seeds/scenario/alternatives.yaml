question: "200 nodes of 12 disks: add 40 nodes, go to 25 Gb/s, erasure-code, or move to object storage?"

# The cluster as it is, and a job of 1.3 TB. For your own, give a layout and a topology.
nodes: 200
racks: 10
disks: 12
workers-per-node: 12
nic: 10Gb/s
uplink: 40Gb/s
node-capacity: 48TB
blocks: 9600
compute: lognormal:20ms:4ms/MB
runs: 5

# The prices are made up.
alternatives:
  Add 40 nodes:
    cost: $480,000
    add-nodes: 40
    rebalance: true
  Go to 25 Gb/s:
    cost: $300,000
    nic: 25Gb/s
    uplink: 100Gb/s
  Erasure-code:
    cost: $0
    ec: RS-6-3
  Object storage with caches:
    cost: $900,000
    storage-rate: 400Gb/s
    storage-servers: 40
    storage-overhead: 40%
    cache: 2TB
    warm-runs: 1
    policy: affinity

# What we are unsure of, with the likeliest value first.
vary:
  shuffle: [30%, 2%]
