python = find_program('python3')
program_environment = {'BERTH': berth.full_path(), 'PYTHONDONTWRITEBYTECODE': '1',
  'XDG_CACHE_HOME': meson.current_build_dir(),
  'BERTH_HAS_LIBCURL': libcurl.found().to_string(),
  'BERTH_SANITIZED': get_option('b_sanitize') == 'none' ? '' : '1'}

foreach name : ['balanced', 'cache', 'command_line', 'curve', 'dialects', 'diffusion', 'index', 'index_dialects', 'inspect', 'jobs', 'own_policy', 'place', 'plot_flags',
    'endings', 'event_log', 'explain', 'input', 'limits', 'manual',
    'records', 'replay', 'report', 'scale', 'scenarios',
    'alternatives', 'hot', 'options', 'scheduling', 'shuffle', 'simulate', 'spark', 'subset', 'task_model', 'view', 'what_if', 'writes']
  test(name, python,
    args: files('test_' + name + '.py'),
    env: program_environment,
    depends: [berth, mpi_modules],
    timeout: 300,
    suite: 'program')
endforeach

test('reproduce', python,
  args: files('test_reproduce.py'),
  env: program_environment,
  depends: berth,
  timeout: 600,
  priority: 5,
  suite: 'program')

test('docs', python,
  args: [files('../../scripts/docs'), '--check', '--program', berth],
  timeout: 300,
  suite: 'docs')
