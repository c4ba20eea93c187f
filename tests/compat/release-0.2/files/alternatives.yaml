question: Which?
nodes: 4
runs: 2
vary: {compute: [0, 1s]}
alternatives:
  Disks: {disks: 8, cost: $1k}
  Store: {storage: shared, storage-overhead: 40%}
