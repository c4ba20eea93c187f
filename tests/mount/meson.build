foreach name : ['faults', 'format', 'model']
  test('mount_' + name,
    executable('test_' + name, 'test_' + name + '.c', 'fake.c',
      dependencies: [test_dep, program_dep]),
    args: meson.current_source_dir() / 'version1',
    timeout: 300,
    suite: 'mount')
endforeach
