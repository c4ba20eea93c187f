# Yin, dissertation, 2015, Table 3.1, on HDFS: each client reads one data set a step.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 64
blocks: 64
block-size: 60MB
# Parsing, as in opass-paraview.yaml.
compute: 36ms/MB
policy: [rank, slam]
runs: 300
