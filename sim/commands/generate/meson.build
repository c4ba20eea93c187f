sim_sources += files(
  'command.c',
)
