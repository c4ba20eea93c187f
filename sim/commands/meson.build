sim_sources += files(
  'display.c',
  'event_log.c',
  'hdfs_flags.c',
  'identity.c',
  'layout.c',
  'plugin.c',
  'policies.c',
  'sampling.c',
  'scenario.c',
  'scenario_file.c',
  'study.c',
  'subset.c',
)

subdir('apply')
subdir('cache')
subdir('curve')
subdir('explain')
subdir('generate')
subdir('index')
subdir('inspect')
subdir('mount')
subdir('place')
subdir('plan')
subdir('replay')
subdir('reproduce')
subdir('simulate')
