# Yin, dissertation, 2015, Figure 3.11: slam-blast.yaml on 30 nodes, with five counts of fragments.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 30
block-size: 225MB
compute: 235ms/MB
policy: slam
runs: 100
vary:
  blocks: [150, 180, 200, 210, 240]
