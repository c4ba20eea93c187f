reading_deps = [test_dep, program_dep]
reading = static_library('reading', 'reading.c', dependencies: reading_deps)

foreach name : ['source', 'fsck', 'fsck_fast_path', 'csv', 'round_trip', 'rumen', 'topology',
                'workload', 'captures']
  test('input_' + name,
    executable('test_' + name, 'test_' + name + '.c',
      link_with: reading,
      dependencies: reading_deps),
    suite: 'input')
endforeach
