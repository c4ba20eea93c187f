sim_sources += files(
  'balanced.c',
  'baseline.c',
  'multi.c',
  'opass.c',
  'policy.c',
)
