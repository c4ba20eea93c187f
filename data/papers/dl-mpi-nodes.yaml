# Yin, dissertation, 2015, Figure 5.4: 1 TB.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 100
blocks: 15625
block-size: 64MB
policy: [fifo, local, probability]
runs: 5
