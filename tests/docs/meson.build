foreach name : ['blocks', 'samples']
  test(name, python,
    args: files('test_' + name + '.py'),
    env: {'PYTHONDONTWRITEBYTECODE': '1'},
    timeout: 300,
    suite: name == 'samples' ? 'headers' : 'docs')
endforeach
