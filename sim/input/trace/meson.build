input_sources += files(
  'event_log.c',
  'event_log_files.c',
  'event_log_paths.c',
  'request_forms.c',
  'requests.c',
  'rumen_trace.c',
  'sizes.c',
  'swim.c',
  'tasks_csv.c',
)
