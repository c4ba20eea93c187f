sim_sources += files(
  'group_test.c',
  'command.c',
  'demand.c',
  'limits.c',
  'relayout.c',
  'report_data.c',
  'report_page.c',
  'report_plot.c',
  'setrep.c',
  'setrep_report.c',
  'trial.c',
)
