sim_sources += files(
  'checkpoint_flags.c',
  'command.c',
)
