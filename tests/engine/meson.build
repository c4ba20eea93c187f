plain_engine = static_library('plain_engine', 'plain.c', dependencies: sim_dep)

foreach name : ['engine', 'replay', 'sharing', 'timeline', 'writes']
  test(name,
    executable('test_' + name, 'test_' + name + '.c',
      link_with: plain_engine,
      dependencies: [test_dep, program_dep]),
    suite: 'engine')
endforeach
