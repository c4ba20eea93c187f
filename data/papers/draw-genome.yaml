# Wang et al., DRAW, 2013, Table II and Figure 6: index a genome of 48 blocks, with 39 reducers.
# This is the random layout; berth reproduce also runs it after DRAW has placed 40 GB of such groups.
hardware: marmot
# Fitted for Marmot, to opass/single-gain.
disk-shared: 0.52
workers-per-node: 2
nodes: 39
blocks: 48
replicas: 1
block-size: 64MiB
# Fitted to the 53.2% of the nodes that hold a species.
skew: 0.95
# Fitted to the time that DRAW saves in the map phase.
compute: 14s
shuffle: 100%
reducers: 39
policy: local
runs: 1000
