# Yin et al., Opass, 2015, Figure 12: one of ParaView's ten rendering steps.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 64
blocks: 64
block-size: 56MB
# Parsing, fitted to the mean call of 3.07 s with Opass.
compute: 36ms/MB
policy: [rank, opass]
runs: 1000
