sim_sources += files(
  'change.c',
  'command.c',
  'connection.c',
  'connection_read.c',
  'connection_rename.c',
  'errors.c',
  'extents.c',
  'handles.c',
  'join_command.c',
  'joined.c',
  'nodes.c',
  'parts.c',
  'publish.c',
  'reader.c',
  'tree.c',
  'view.c',
)

fuse = dependency('fuse3', required: get_option('fuse'), include_type: 'system')
sim_needs += fuse
sim_sources += fuse.found() ? files('owners.c', 'serve.c') : files('serve_absent.c')
