# Wang et al., DRAW, 2013, Table III: one species' genome. The table's shares are 38ths.
# This is the random layout; berth reproduce also runs it after DRAW has placed 40 GB of such groups.
hardware: marmot
# Fitted for Marmot, to opass/single-gain.
disk-shared: 0.52
workers-per-node: 2
nodes: 38
blocks: 48
replicas: 1
block-size: 64MiB
# Fitted to the 53.2% of the nodes that hold a species.
skew: 0.95
policy: local
runs: 1000
