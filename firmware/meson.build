# Without errno, a square root is one instruction and the core needs no C library.
firmware_core_args = ['-ffreestanding', '-fno-math-errno', '-Wdouble-promotion']
firmware_core_sources = files(
  'core/commands.c',
  'core/crc.c',
  'core/meter.c',
  'core/outputs.c',
  'core/registers.c',
  'core/rtu.c',
  'core/settings.c',
  'core/storage.c',
  'core/unit.c',
)
firmware_host_sources = files('ports/host/board.c')

firmware_core = static_library(
  'firmware-core',
  firmware_core_sources,
  c_args: firmware_core_args,
  include_directories: root_include,
)

firmware_host = declare_dependency(
  link_with: static_library(
    'firmware-host',
    firmware_host_sources,
    link_with: firmware_core,
    dependencies: libm,
    include_directories: root_include,
  ),
  dependencies: libm,
  include_directories: root_include,
)
