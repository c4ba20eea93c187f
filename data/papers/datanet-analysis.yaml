# Yin, dissertation, 2015, Figure 6.4: a job on what datanet-filter.yaml leaves, a map for each node.
# berth reproduce puts each node's bytes in place of these blocks.
hardware: marmot
# Fitted for Marmot, to opass/single-gain.
disk-shared: 0.52
nodes: 32
blocks: 32
replicas: 1
block-size: 5MB
# Not given: about the time to start a Java process.
task-start: 1s
shuffle: 100%
reducers: 8
policy: optimal
vary:
  # Moving Average, Word Count, Histogram and Top K, all fitted.
  compute: [0.13s/MB, 1.55s/MB, 2.1s/MB, 6.6s/MB]
