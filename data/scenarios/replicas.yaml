# What does each replica buy, and what if a rack fails during the job?
layout: ../cluster.csv
policy: [spark, berth]
compute: 1s
vary:
  replicas: 1..4
  fail: [default, /rack1@2s]
