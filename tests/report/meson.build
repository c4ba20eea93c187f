child = static_library('child', 'child.c', dependencies: [test_dep, sim_dep])

foreach name : ['chart', 'output']
  test(name,
    executable('test_' + name, 'test_' + name + '.c',
      link_with: child,
      dependencies: [test_dep, program_dep, dependency('expat')]),
    suite: 'report')
endforeach
