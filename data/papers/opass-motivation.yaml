# Yin et al., Opass, 2015, Figure 1: each process reads two blocks.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 64
blocks: 128
block-size: 64MB
policy: rank
runs: 300
