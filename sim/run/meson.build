sim_sources += files(
  'caches.c',
  'driver.c',
  'loop.c',
  'page_caches.c',
  'pipelines.c',
  'plans.c',
  'provisioning.c',
  'sources.c',
  'time_series.c',
  'trace.c',
  'worker.c',
  'writes.c',
)
