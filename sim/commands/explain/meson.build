sim_sources += files(
  'advice.c',
  'breakdown.c',
  'command.c',
  'report_data.c',
  'report_page.c',
  'report_plot.c',
  'scan.c',
  'stage_input.c',
)
