base_library = static_library(
  'base',
  'child.c',
  'claim.c',
  'clock.c',
  'error.c',
  'json.c',
  'number.c',
  'paths.c',
  'process.c',
  'shape-read.c',
  'shape-skim.c',
  'shape.c',
  'text.c',
  'trace.c',
  implicit_include_directories: false,
  include_directories: root_include,
  dependencies: [gio, json_c, libm],
)
base = declare_dependency(
  link_with: base_library,
  include_directories: root_include,
  dependencies: [gio, json_c, libm],
)
