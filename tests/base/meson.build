foreach name : ['distribution', 'names', 'parallel', 'units']
  test(name,
    executable('test_' + name, 'test_' + name + '.c', dependencies: [test_dep, program_dep]),
    suite: 'base')
endforeach
