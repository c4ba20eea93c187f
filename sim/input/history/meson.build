input_sources += files(
  'audit_forms.c',
  'audit_line.c',
  'audit_log.c',
  'history.c',
  'path_tree.c',
  'task_opens.c',
)
