sim_sources += files(
  'clock.c',
  'decimal.c',
  'distribution.c',
  'memory.c',
  'message.c',
  'names.c',
  'order.c',
  'output.c',
  'parallel.c',
  'progress.c',
  'units.c',
  'words.c',
)
