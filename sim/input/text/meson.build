input_sources += files(
  'compression.c',
  'csv_cells.c',
  'csv_fields.c',
  'csv_headings.c',
  'csv_table.c',
  'json.c',
  'json_cursor.c',
  'json_key.c',
  'scenario_yaml.c',
  'source.c',
  'stream.c',
  'text.c',
)
