# Without errno, a square root is one instruction and the core needs no C library.
firmware_core_args = ['-ffreestanding', '-fno-math-errno', '-Wdouble-promotion']
firmware_core_sources = files(
  'core/adc-queue.c',
  'core/commands.c',
  'core/crc.c',
  'core/decimator.c',
  'core/meter.c',
  'core/module.c',
  'core/outputs.c',
  'core/period.c',
  'core/receiver.c',
  'core/registers.c',
  'core/rtu.c',
  'core/settings.c',
  'core/storage.c',
  'core/unit.c',
)

firmware_core = static_library(
  'firmware-core',
  firmware_core_sources,
  'ports/common/synth.c',
  c_args: firmware_core_args,
  include_directories: root_include,
)

if host_machine.system() == 'none'
  subdir('ports/mps2')
  subdir_done()
endif

firmware_host = declare_dependency(
  link_with: static_library(
    'firmware-host',
    'ports/host/board.c',
    link_with: firmware_core,
    dependencies: libm,
    include_directories: root_include,
  ),
  dependencies: libm,
  include_directories: root_include,
)
