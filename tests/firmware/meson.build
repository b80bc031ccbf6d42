foreach name : ['parameters', 'protocol', 'storage']
  test(
    'firmware-' + name,
    executable('test-' + name, 'test-' + name + '.c', 'rig.c', dependencies: [firmware_host, gio]),
    protocol: 'tap',
    suite: 'firmware',
  )
endforeach

firmware_replay = executable('replay', 'replay.c', 'rig.c', dependencies: [firmware_host, gio])
