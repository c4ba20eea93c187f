# The measured programs. scripts/bench builds only those that its benchmarks ask for.
add_languages('cpp', native: false)
cpp = meson.get_compiler('cpp')

bench_dep = declare_dependency(dependencies: berth_dep, compile_args: ['-D_GNU_SOURCE', '-DNDEBUG'])
# LEMON 1.3 calls parts of std::allocator that C++20 removed.
cpp17 = ['cpp_std=c++17']
lemon = dependency('lemon', include_type: 'system')
igraph = dependency('igraph', include_type: 'system')

executable('assign', 'assign.c', dependencies: bench_dep)
executable('assign_lemon', 'assign_lemon.cpp',
  dependencies: [bench_dep, lemon], override_options: cpp17)
executable('scheduler', 'scheduler.c', dependencies: bench_dep)
executable('bea', 'bea.c', dependencies: bench_dep)
executable('cache', 'cache.c', dependencies: bench_dep)
bloom_bench = [bench_dep, cc.find_library('bloom', required: false, disabler: true)]
executable('bloom', 'bloom.c', dependencies: bloom_bench)
if cc.has_argument('-mavx2')
  executable('bloom_avx2', 'bloom.c', c_args: '-mavx2', dependencies: bloom_bench)
endif
executable('reviews', 'reviews.c', 'review_table.c', dependencies: [bench_dep, program_dep])
executable('reports', 'reports.c', dependencies: [bench_dep, program_dep])
executable('repair', 'repair.c', dependencies: bench_dep)
executable('dispatch', 'dispatch.c', dependencies: bench_dep)
executable('match', 'match.c', dependencies: bench_dep)
executable('match_peers', 'match_peers.cpp',
  dependencies: [bench_dep, lemon, igraph, cpp.find_library('btf')], override_options: cpp17)
executable('replay_simgrid', 'replay_simgrid.cpp',
  dependencies: [bench_dep, dependency('simgrid', include_type: 'system')], override_options: cpp17)
executable('balanced', 'balanced.c', dependencies: bench_dep)
store_bench = [bench_dep, dependency('threads')]
executable('store', 'store.c', dependencies: store_bench)
if mpi.found() and adios.found()
  executable('store_mpi', 'store.c', c_args: '-DWITH_MPI', dependencies: [store_bench, mpi])
  executable('store_adios', 'store.c', c_args: '-DWITH_ADIOS', dependencies: [store_bench, adios])
endif
