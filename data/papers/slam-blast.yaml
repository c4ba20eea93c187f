# Yin, dissertation, 2015, section 3.5.2: BLAST searches 45 GB in 200 fragments.
hardware: marmot
# Fitted for Marmot, to opass/single-gain and opass/most-served-80.
disk-shared: 0.52
skew: 0.23
nodes: 108
blocks: 200
block-size: 225MB
# Fitted, with a serial part of 115 s that is left out here, to the runs on 25 and 108 nodes.
compute: 235ms/MB
policy: slam
runs: 100
