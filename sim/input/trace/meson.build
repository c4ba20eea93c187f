input_sources += files(
  'requests.c',
  'rumen_trace.c',
  'sizes.c',
  'swim.c',
  'tasks_csv.c',
)
