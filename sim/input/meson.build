input_deps = [model_dep, dependency('zlib'), dependency('yajl'), dependency('yaml-0.1'), cc.find_library('csv')]

input_dep = declare_dependency(
  dependencies: input_deps,
  link_with: static_library('input',
    'stream.c', 'source.c', 'text.c', 'json.c', 'racks.c',
    'csv_fields.c', 'csv_table.c', 'csv_cells.c',
    'layout.c', 'layout_csv.c', 'rumen_trace.c', 'swim.c',
    'fsck.c', 'fsck_joined.c', 'fsck_lines.c', 'fsck_places.c', 'fsck_summary.c', 'fsck_usual.c',
    'topology.c', 'topology_csv.c', 'dfsadmin.c', 'rumen_topology.c',
    'plan_csv.c', 'tasks_csv.c', 'lookup.c', 'workers.c', 'hostfile.c',
    'sizes.c', 'novelty.c',
    'moves_csv.c', 'requests.c',
    'scenario_yaml.c',
    'history.c', 'audit_line.c', 'audit_log.c', 'path_tree.c',
    # A span that was just stored as two words stalls the processor if it is loaded as one vector.
    c_args: cc.get_supported_arguments('-fno-tree-slp-vectorize'),
    dependencies: input_deps))
