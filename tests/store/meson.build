store_dep = declare_dependency(
  dependencies: [test_dep, dependency('threads')],
  compile_args: '-D_GNU_SOURCE')

foreach name : ['faults', 'store']
  source = 'test_' + name + '.c'
  test(name, executable('test_' + name, source, dependencies: store_dep),
    env: {'OLD_BLOCK': meson.current_source_dir() / 'version-1.block'},
    suite: 'store')
  # ThreadSanitizer cannot be combined with the others.
  if get_option('b_sanitize') == 'none' and cc.links('int main(void) { return 0; }',
      args: '-fsanitize=thread', name: 'ThreadSanitizer')
    test(name + '_threads', find_program('fixed-addresses'),
      args: executable('test_' + name + '_threads', source,
        dependencies: store_dep,
        c_args: ['-fsanitize=thread', '-O1'],
        link_args: '-fsanitize=thread'),
      env: {'OLD_BLOCK': meson.current_source_dir() / 'version-1.block'},
      timeout: 120,
      suite: 'store')
  endif
endforeach

# Neither library frees all that it allocates.
leaky = {'ASAN_OPTIONS': 'detect_leaks=0'}
if mpi.found()
  test('mpi_io', mpi_alone,
    args: executable('test_mpi_io', 'test_mpi_io.c', dependencies: [store_dep, mpi.as_system()]),
    env: leaky,
    timeout: 120,
    suite: 'store')
endif
if adios.found()
  test('adios', executable('test_adios', 'test_adios.c', dependencies: [store_dep, adios]),
    env: leaky,
    timeout: 120,
    suite: 'store')
endif
