# Yin, dissertation, 2015, Figures 5.3 and 5.5: from 16 to 512 GB on 32 nodes.
# fifo is its arbitrary scheduler, and local its naive one.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 32
block-size: 64MB
policy: [fifo, local, probability]
runs: 20
vary:
  blocks: 250..8000:x2
