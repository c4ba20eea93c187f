sim_sources += files(
  'address.c',
  'blocks.c',
  'delegation.c',
  'document.c',
  'exclusions.c',
  'fault.c',
  'files.c',
  'members.c',
  'mover.c',
  'parts.c',
  'to_catalog.c',
  'token.c',
  'transfer.c',
  'walk.c',
  'webhdfs.c',
  'wire.c',
)

# Only libcurl's header is needed here: libcurl.c loads the library when it is used.
libcurl = dependency('libcurl', version: '>= 7.62', required: get_option('webhdfs'))
if libcurl.found()
  sim_needs += libcurl.partial_dependency(compile_args: true)
  sim_sources += files('http.c', 'libcurl.c')
else
  sim_sources += files('http_absent.c')
endif

sim_sources += custom_target('mover_source',
  input: ['../../integrations/mover/embed.py', '../../integrations/mover/BerthMover.java'],
  output: 'mover_source.c',
  command: [find_program('python3'), '@INPUT0@', 'mover_source', '@INPUT1@', '@OUTPUT@'])
