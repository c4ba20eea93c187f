# Yin, dissertation, 2015, Figures 3.12 and 3.13: one of ParaView's ten rendering steps, of 3.8 GB.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 96
blocks: 96
block-size: 40MB
# Parsing, as in opass-paraview.yaml.
compute: 36ms/MB
policy: [rank, slam]
runs: 400
