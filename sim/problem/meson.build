sim_sources += files(
  'cluster.c',
  'excerpt.c',
  'vicinity.c',
)
