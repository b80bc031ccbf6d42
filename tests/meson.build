subdir('firmware')
subdir('fuzz')
subdir('unit')

calstation_stepped = executable(
  'calstation-stepped',
  'stepped/clock.c',
  link_whole: cli_library,
  dependencies: station,
)

executable('records-speed', 'benchmarks/records-speed.c', dependencies: station)

network_disk = shared_module('network-disk', 'preload/network-disk.c')

test_environment = {
  'CALSTATION': calstation.full_path(),
  'CALSTATION_STEPPED': calstation_stepped.full_path(),
  'CALSTATION_BENCH': calstation_bench.full_path(),
  'CALSTATION_BUILD': meson.project_build_root(),
  'CALSTATION_NETWORK_DISK': network_disk.full_path(),
  'PYTHONDONTWRITEBYTECODE': '1',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=@0@/leaks.supp'.format(meson.current_source_dir()),
}
subdir('gui')
meson.add_devenv(test_environment)

# Debian's pymodbus and pytest belong to this Python, which may not be the first on PATH.
system_python = find_program('/usr/bin/python3', required: false, disabler: true)
foreach suite, marks : {'e2e': 'not (slow or soak or release)', 'slow': 'slow and not soak'}
  test(
    suite == 'slow' ? 'end-to-end-slow' : 'end-to-end',
    system_python,
    # Most of these tests wait on a bench, so there are more workers than cores. "loadgroup" hands
    # out one test at a time, so that no worker is left alone with a run of slow ones.
    args: ['-m', 'pytest', '-q', '-rs', '-m', marks, '-n', '5', '--dist', 'loadgroup',
           '-p', 'no:cacheprovider'],
    workdir: meson.current_source_dir() / 'e2e',
    env: test_environment,
    suite: suite,
    is_parallel: false,
    verbose: true,
    timeout: 2400,
  )
endforeach
test(
  'firmware-signal-and-conformance',
  system_python,
  args: ['-m', 'pytest', '-q', '-rP', '-p', 'no:cacheprovider'],
  workdir: meson.current_source_dir() / 'firmware',
  env: test_environment,
  depends: [calstation_bench, firmware_replay],
  suite: 'firmware',
  timeout: 600,
)
