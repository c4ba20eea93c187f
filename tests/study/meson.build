foreach name : ['diagnosis', 'tally', 'turns']
  test(name,
    executable('test_' + name, 'test_' + name + '.c', dependencies: [test_dep, program_dep]),
    timeout: 120,
    suite: 'study')
endforeach

test('study', executable('test_study', 'test_study.c',
    dependencies: [test_dep, program_dep]),
  env: {'RECORD_V1': meson.current_source_dir() / 'version-1.runs'},
  suite: 'study')
