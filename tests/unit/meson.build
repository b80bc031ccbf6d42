foreach name : ['device', 'metrology', 'verdict']
  test(
    name,
    executable('test-' + name, 'test-' + name + '.c', dependencies: station),
    protocol: 'tap',
    suite: 'station',
  )
endforeach
