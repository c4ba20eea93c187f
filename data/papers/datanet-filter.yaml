# Yin, dissertation, 2015, section 6.4.1: the job that filters a sub-dataset out of 256 blocks.
# Its sizes are those of section 6.1.2. berth reproduce puts a film's in their place, as --index and
# --key would for real files.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 32
blocks: 256
block-size: 64MB
gamma-shape: 1.2
gamma-scale: 7MB
policy: [local, datanet]
runs: 400
