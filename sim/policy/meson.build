sim_sources += files(
  'assignment.c',
  'balanced.c',
  'baseline.c',
  'berth.c',
  'impala.c',
  'long_lived.c',
  'multi.c',
  'opass.c',
  'per_job.c',
  'planned.c',
  'policy.c',
)
