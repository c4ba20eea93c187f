fuzz_sources = files('targets.c', 'readers.c', 'records.c', 'stored.c', 'part.c', 'replies.c', 'flags.c')
fuzz_deps = [program_dep,
  declare_dependency(include_directories: '..', link_args: '-Wl,--wrap=fail,--wrap=fail_usage')]

if get_option('fuzz')
  executable('fuzz', fuzz_sources, dependencies: fuzz_deps, link_args: '-fsanitize=fuzzer')
else
  test('fuzz_seeds', executable('replay', 'replay.c', fuzz_sources, dependencies: fuzz_deps),
    args: meson.current_source_dir() / 'seeds',
    suite: 'input')
endif
