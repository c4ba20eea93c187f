sim_dep = declare_dependency(
  include_directories: '.',
  compile_args: '-D_GNU_SOURCE',
  dependencies: [berth_dep, dependency('threads')])

sim_needs = [
  sim_dep,
  dependency('gsl'),
  dependency('liblz4'),
  dependency('libxxhash'),
  dependency('libzstd'),
  dependency('minizip'),
  dependency('yajl'),
  dependency('yaml-0.1'),
  dependency('zlib'),
  cc.find_library('csv'),
  cc.find_library('snappy'),
  cc.find_library('dl', required: false),
]

# Each folder lists its own files. tests/headers/rooms.py checks which may include which.
sim_sources = []
input_sources = []
subdir('base')
subdir('problem')
subdir('model')
subdir('input')
subdir('hdfs')
subdir('engine')
subdir('view')
subdir('policy')
subdir('run')
subdir('experiment')
subdir('output')
subdir('config')
subdir('commands')

# A span that was just stored as two words stalls the processor if it is loaded as one vector.
input_library = static_library('input', input_sources,
  c_args: cc.get_supported_arguments('-fno-tree-slp-vectorize'),
  dependencies: sim_needs)

# All of the program but main(). A test that links with it takes only the files that it calls.
program_dep = declare_dependency(
  dependencies: sim_needs,
  link_with: static_library('program', sim_sources,
    objects: input_library.extract_all_objects(recursive: false),
    c_args: '-DBERTH_MODULE_DIR="@0@"'.format(module_dir),
    dependencies: sim_needs))
