# Yin et al., Opass, 2015, Figures 9 and 10: 640 tasks, each with three inputs that lie apart.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 64
inputs: [30MB, 20MB, 10MB]
policy: [rank, stable]
runs: 100
