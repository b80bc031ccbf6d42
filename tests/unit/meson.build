foreach name : ['device', 'metrology', 'series', 'statistics', 'verdict']
  test(
    name,
    executable('test-' + name, 'test-' + name + '.c', dependencies: station),
    protocol: 'tap',
    suite: 'station',
  )
endforeach
