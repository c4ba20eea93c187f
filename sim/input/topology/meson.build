input_sources += files(
  'dfsadmin.c',
  'host_table.c',
  'hostfile.c',
  'racks.c',
  'topology.c',
  'topology_csv.c',
  'topology_json.c',
  'workers.c',
)
