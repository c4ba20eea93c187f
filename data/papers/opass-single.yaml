# Yin et al., Opass, 2015, Figures 7 and 8: each process reads ten blocks.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
block-size: 64MB
policy: [rank, opass]
runs: 600
vary:
  nodes: [16, 32, 48, 64, 80]
