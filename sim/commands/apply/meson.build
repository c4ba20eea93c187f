sim_sources += files(
  'check.c',
  'command.c',
  'execute.c',
  'report.c',
  'rules.c',
  'storage.c',
  'undo.c',
)
