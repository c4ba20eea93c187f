foreach name : ['faults', 'format', 'model']
  test('mount_' + name,
    executable('test_' + name, 'test_' + name + '.c', 'fake.c',
      dependencies: [test_dep, program_dep]),
    args: meson.project_source_root() / 'tests/compat/release-0.2/files/parts',
    timeout: 300,
    suite: 'mount')
endforeach
