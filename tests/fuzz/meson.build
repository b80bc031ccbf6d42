fuzzers = {
  'bench': station,
  'frames': [firmware_host, libm],
  'orders': station,
  'profile': station,
  'replies': station,
  'skim': station,
  'workbook': station,
}
foreach name, dependencies : fuzzers
  if get_option('fuzzers')
    executable('fuzz-' + name, 'fuzz-' + name + '.c', dependencies: dependencies, link_args: '-fsanitize=fuzzer')
  else
    # Compiled even so, to keep them in step with the code and under the linters.
    static_library('fuzz-' + name, 'fuzz-' + name + '.c', dependencies: dependencies)
  endif
endforeach
