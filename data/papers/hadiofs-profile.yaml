# Li, HadioFS, 2013, Tables 5.1 and 5.2: one client beside its only replica.
hardware: ideal
nodes: 4
blocks: 1
replicas: 1
nic: 117MB/s
disk: 50MB/s
task-start: 2.97s
policy: opass
runs: 1
vary:
  block-size: [512MB, 1024MB]
