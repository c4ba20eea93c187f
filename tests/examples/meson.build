test('matching', find_program('python3'),
  args: [files('test_matching.py'), example_matching],
  suite: 'examples')
test('master', find_program('python3'),
  args: [files('test_master.py'), example_master],
  suite: 'examples')
