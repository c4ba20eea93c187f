input_sources += files(
  'fsck.c',
  'fsck_fast_path.c',
  'fsck_joined.c',
  'fsck_lines.c',
  'fsck_places.c',
  'fsck_summary.c',
  'layout.c',
  'layout_csv.c',
  'lookup.c',
  'moves_csv.c',
  'plan_csv.c',
  'seen_ids.c',
)
