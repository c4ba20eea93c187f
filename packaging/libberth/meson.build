libberth_text = custom_target('libberth-text',
  command: [find_program('generate.py'), '@INPUT@', '@OUTPUT0@', '@OUTPUT1@', '@DEPFILE@'],
  input: '../../include/berth/berth.h',
  output: ['libberth.c', 'libberth.h'],
  depfile: 'libberth.d',
  install: get_option('library'),
  install_dir: [false, get_option('includedir')])

# Raise soversion when tests/compat finds that a struct's size has changed.
libberth = both_libraries('berth', libberth_text[0],
  c_args: cc.get_supported_arguments('-fno-semantic-interposition', '-Wno-unused-function'),
  dependencies: libm,
  soversion: 0,
  version: meson.project_version(),
  install: get_option('library'))

if get_option('library')
  import('pkgconfig').generate(libberth,
    name: 'libberth',
    description: 'Data-locality algorithms as a library')
endif
