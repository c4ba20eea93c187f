project('berth', 'c',
  version: '0.2.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'])

cc = meson.get_compiler('c')
libm = cc.find_library('m', required: false)

berth_dep = declare_dependency(include_directories: 'include', dependencies: libm)
meson.override_dependency('berth', berth_dep)

# A project that embeds the headers needs nothing below.
if meson.is_subproject()
  subdir_done()
endif

# Fused multiply-adds round differently, and results must not depend on the compiler.
add_project_arguments('-ffp-contract=off', '-Wconversion', '-Wshadow', language: 'c')

if get_option('library') or get_option('python') or (get_option('program') and get_option('tests'))
  subdir('packaging/libberth')
endif
if get_option('python')
  subdir('integrations/python')
  subdir_done()
endif

subdir('packaging')
if not get_option('program')
  subdir_done()
endif

module_dir = get_option('prefix') / get_option('libdir') / 'berth'

subdir('sim')
berth = executable('berth', 'sim/commands/main.c', dependencies: program_dep, install: true)

# A module that the program loads only under mpirun, so that no other start pays for MPI.
mpi = dependency('mpi', language: 'c', required: get_option('mpi'))
mpi_modules = []
if mpi.found()
  mpi_modules += shared_module('berth-mpi', 'sim/experiment/ranks_mpi.c',
    name_prefix: '',
    dependencies: [sim_dep, mpi.as_system()],
    install: true,
    install_dir: module_dir)
endif

custom_target('berth.1',
  command: [find_program('packaging/manpage.py'), berth],
  output: 'berth.1',
  capture: true,
  install: true,
  install_dir: get_option('mandir') / 'man1')
install_data('packaging/completion.bash', rename: 'berth',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions')
install_subdir('data', strip_directory: true, install_dir: get_option('datadir') / 'berth')
install_subdir('docs', install_dir: get_option('datadir') / 'doc' / 'berth')
install_subdir('examples', install_dir: get_option('datadir') / 'doc' / 'berth')
install_data('README.md', 'CHANGELOG.md', install_dir: get_option('datadir') / 'doc' / 'berth')

# For the chunk store's tests. ADIOS's own pkg-config flags do not link.
adios = cc.find_library('adios_nompi', required: false)
if adios.found()
  foreach name : ['z', 'bz2', 'sz', 'lz4', 'blosc']
    part = cc.find_library(name, required: false)
    if adios.found()
      adios = part.found() ? declare_dependency(dependencies: [adios, part]) : part
    endif
  endforeach
endif

if get_option('tests')
  subdir('examples')
  subdir('tests')
endif
if get_option('bench')
  subdir('bench')
endif
