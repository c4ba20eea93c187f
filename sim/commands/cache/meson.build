sim_sources += files(
  'caching.c',
  'command.c',
  'report.c',
)
