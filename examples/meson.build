# Each is built as a user would build it: with the headers and nothing else.
example_master = executable('master', 'master.c', dependencies: berth_dep)
example_matching = executable('matching', 'matching.c', dependencies: berth_dep)
example_policy = shared_module('policy', 'policy.c', dependencies: berth_dep, name_prefix: '')
example_dispatcher = shared_module('dispatcher', 'dispatcher.c', dependencies: berth_dep)

# This one also needs MPI, and libcurl and yajl to read from HDFS.
example_count_mpi = []
if mpi.found() and libcurl.found()
  example_count_mpi = executable('count_mpi', 'count_mpi.c',
    dependencies: [berth_dep, mpi.as_system(), libcurl, dependency('yajl')])
endif
