# Yin et al., Opass, 2015, Figure 11: a master hands out the tasks.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 64
blocks: 640
block-size: 64MB
# The paper says only that this is random. Here it is about as long as a local read.
compute: exponential:1s
policy: [fifo, steal]
runs: 200
