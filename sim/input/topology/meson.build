input_sources += files(
  'dfsadmin.c',
  'hostfile.c',
  'racks.c',
  'rumen_topology.c',
  'topology.c',
  'topology_csv.c',
  'workers.c',
)
