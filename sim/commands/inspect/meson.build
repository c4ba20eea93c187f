sim_sources += files(
  'command.c',
  'diagnosis.c',
  'layout_totals.c',
  'replica_counts.c',
  'report_data.c',
  'report_page.c',
  'report_plot.c',
  'report_theory.c',
)
