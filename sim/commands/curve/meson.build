sim_sources += files(
  'command.c',
  'curve.c',
  'curve_runs.c',
  'curve_theory.c',
  'report_data.c',
  'report_page.c',
  'report_plot.c',
  'size_fit.c',
  'tally.c',
)
