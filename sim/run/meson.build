sim_sources += files(
  'batches.c',
  'caches.c',
  'pipelines.c',
  'planned.c',
  'provisioning.c',
  'run.c',
  'sources.c',
  'time_series.c',
  'worker.c',
  'workers.c',
  'writes.c',
)
