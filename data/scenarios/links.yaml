# Faster links, or a better scheduler?
layout: ../fsck.txt
topology: ../report.txt
hardware: nvme
policy: [rank, spark, berth]
vary:
  nic: [1Gb/s, 10Gb/s, 25Gb/s, 100Gb/s]
