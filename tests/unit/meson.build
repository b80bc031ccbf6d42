foreach name : ['device', 'identity', 'metrology', 'series', 'slots', 'statistics', 'verdict']
  test(
    name,
    executable('test-' + name, 'test-' + name + '.c', dependencies: station),
    protocol: 'tap',
    suite: 'station',
  )
endforeach
