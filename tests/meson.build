subdir('firmware')

calstation_stepped = executable(
  'calstation-stepped',
  'stepped/clock.c',
  link_whole: cli_library,
  dependencies: station,
)
