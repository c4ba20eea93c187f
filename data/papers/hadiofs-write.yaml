# Li, HadioFS, 2013, Figure 5.3: one writer on one of four DataNodes.
# This is HDFS, whose close leaves data in the page cache. HadioFS holds two chunks of 32 MB more.
hardware: ideal
nodes: 4
blocks: 1
nic: 117MB/s
# These three are fitted to Table 5.1.
disk: 50MB/s
write-rate: 144MB/s
task-start: 2.97s
# Fitted to the gain with one replica. Linux starts to write back at a tenth of the nodes' 8 GB.
write-buffer: 760MB
write-only: true
policy: rank
runs: 1
vary:
  write-replicas: [1, 3]
  block-size: 200MB..1200MB:200MB
