input_sources += files(
  'request_forms.c',
  'requests.c',
  'rumen_trace.c',
  'sizes.c',
  'swim.c',
  'tasks_csv.c',
)
