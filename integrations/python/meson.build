interpreter = import('python').find_installation(pure: false)
package_dir = interpreter.get_install_dir() / 'berth'

shared_module('berth-native', 'loops.c',
  link_whole: libberth.get_static_lib(),
  dependencies: berth_dep,
  name_prefix: '',
  name_suffix: 'so',
  install: true,
  install_dir: package_dir)

custom_target('_declarations.py',
  command: [interpreter, files('declare.py'), libberth_text[1], files('loops.h'), '@OUTPUT@'],
  output: '_declarations.py',
  install: true,
  install_dir: package_dir)

interpreter.install_sources(
  'berth/__init__.py',
  'berth/_arrays.py',
  'berth/_declarations.pyi',
  'berth/_native.py',
  'berth/bea.py',
  'berth/caches.py',
  'berth/elastic_map.py',
  'berth/errors.py',
  'berth/planners.py',
  'berth/py.typed',
  'berth/scheduler.py',
  subdir: 'berth')
