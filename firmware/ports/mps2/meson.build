linker_script = meson.current_source_dir() / 'memory.ld'
executable(
  'transducer.elf',
  'board.c',
  'main.c',
  'probe.c',
  'startup.c',
  'tick.c',
  'uart.c',
  c_args: firmware_core_args,
  include_directories: root_include,
  link_with: firmware_core,
  link_args: ['-nostartfiles', '-T', linker_script, '-Wl,--gc-sections'],
  link_depends: linker_script,
)
