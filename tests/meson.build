test_dep = declare_dependency(
  include_directories: '.',
  # A test spends longer in the optimiser than it runs.
  compile_args: get_option('optimization') == '3' ? ['-O1'] : [],
  dependencies: [berth_dep, dependency('cmocka')])

mpi_alone = find_program('mpi/alone')

subdir('headers')
subdir('examples')
subdir('toolkit')
subdir('store')
subdir('base')
subdir('input')
subdir('engine')
subdir('study')
subdir('report')
subdir('mount')
subdir('program')
subdir('mpi')
subdir('live')
subdir('compat')
subdir('fuzz')
subdir('docs')
