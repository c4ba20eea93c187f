# A release's directory is never edited. What a later release adds is tested in a new one.
release = 'release-0.1'
compat_programs = {
  'layouts': [], 'plans': [], 'dispatchers': [], 'moves': [], 'caches': [], 'indexes': [],
  'analysis': [dependency('gsl')], 'store': [dependency('threads')]}
if mpi.found()
  compat_programs += {'mpi': [dependency('threads'), mpi.as_system()]}
endif
if adios.found()
  compat_programs += {'adios': [dependency('threads'), adios]}
endif

foreach name, needs : compat_programs
  test(name, mpi_alone,
    args: [files('in-scratch'), executable('compat_' + name, release / name + '.c',
      c_args: '-O0', dependencies: [berth_dep, needs])],
    env: name in ['mpi', 'adios'] ? leaky : {},
    timeout: 120,
    suite: 'compat')
endforeach

foreach name : ['options', 'scheduler']
  test(name, executable('compat_' + name, 'release-0.2' / name + '.c', dependencies: berth_dep),
    suite: 'compat')
endforeach

test('stored',
  executable('compat_stored', 'release-0.2/stored.c', dependencies: [berth_dep, dependency('threads')]),
  args: files('release-0.2/files/stored.bloom', 'release-0.2/files/stored.block'),
  suite: 'compat')

# libberth.h stands in for the headers, so the same programs try the library.
foreach program : [release / 'layouts', release / 'plans', release / 'dispatchers', release / 'moves',
    release / 'caches', release / 'indexes', 'release-0.2/scheduler']
  name = 'linked_' + program.split('/')[1]
  test(name, find_program('in-scratch'),
    args: executable(name, program + '.c', libberth_text[1],
      c_args: ['-O0', '-include', libberth_text[1].full_path()],
      dependencies: berth_dep,
      link_with: libberth),
    timeout: 120,
    suite: 'compat')
endforeach

test('library', python,
  args: [files('test_library.py'), libberth.get_shared_lib(), libberth_text[1]],
  timeout: 120,
  suite: ['compat', 'headers'])

cxx = find_program('c++', required: false)
if cxx.found()
  compat_sources = []
  foreach name : ['layouts', 'plans', 'dispatchers', 'moves', 'caches', 'indexes', 'analysis', 'store', 'policy']
    compat_sources += files(release / name + '.c')
  endforeach
  test('c++', cxx,
    args: ['-std=c++17', '-pedantic-errors', '-fsyntax-only',
      '-I' + meson.project_source_root() / 'include', '-xc++', compat_sources],
    timeout: 120,
    suite: ['compat', 'headers'])
endif

test('commands', python,
  args: [files('test_commands.py'),
    shared_module('compat_policy', release / 'policy.c', dependencies: berth_dep)],
  env: program_environment,
  depends: berth,
  timeout: 300,
  suite: 'compat')

if find_program('clang', required: false).found()
  test('unused', python,
    args: files('unused.py'),
    env: program_environment,
    depends: berth,
    timeout: 300,
    suite: ['compat', 'headers'])
endif
