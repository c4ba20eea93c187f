sim_sources += files(
  'engine.c',
  'groups.c',
  'levels.c',
  'network.c',
  'sharing.c',
)
