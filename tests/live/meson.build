# A way for the tests to make any call of the client.
webhdfs_call = executable('webhdfs-call', 'call.c', dependencies: program_dep)
placements = executable('placements', 'placements.c', dependencies: berth_dep)

if libcurl.found()
  live_environment = program_environment
  test('webhdfs_faults', python,
    args: files('faults.py'),
    env: live_environment,
    depends: [berth, webhdfs_call],
    timeout: 300,
    suite: 'program')
  test('hadoop', python,
    args: files('run.py'),
    env: live_environment,
    depends: [berth, example_count_mpi, webhdfs_call, placements],
    timeout: 1500,
    priority: 10,
    suite: 'live')
endif

# The live tests need Java, so they run only when asked for.
add_test_setup('quick', exclude_suites: 'live', is_default: true)
# Timeouts only catch a hang, and in this setup Hadoop takes most of the processors.
add_test_setup('all', timeout_multiplier: 3)
