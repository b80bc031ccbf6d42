project(
  'calstation',
  'c',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

gnome = import('gnome')
cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-Wcast-align',
    '-Wduplicated-branches',
    '-Wduplicated-cond',
    '-Wfloat-conversion',
    '-Wformat=2',
    '-Wimplicit-fallthrough',
    '-Wlogical-op',
    '-Wmissing-declarations',
    '-Wmissing-prototypes',
    '-Wold-style-definition',
    '-Wpointer-arith',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
    # Callbacks take what their type dictates, and tables leave unused columns out.
    '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
  ),
  language: 'c',
)

root_include = include_directories('.')
# With firmware/ports/mps2/cross.ini, there is only the firmware image to build.
if host_machine.system() == 'none'
  subdir('firmware')
  subdir_done()
endif

gio = dependency('gio-unix-2.0', version: '>= 2.74', include_type: 'system')
json_c = dependency('json-c', version: '>= 0.16', include_type: 'system')
libm = cc.find_library('m')

data_dir = get_option('datadir') / 'calstation'
libexec_dir = get_option('libexecdir') / 'calstation'
config = configuration_data()
config.set_quoted('CS_VERSION', meson.project_version())
config.set_quoted('CS_PREFIX', get_option('prefix'))
config.set_quoted('CS_DATA_DIR', data_dir)
config.set_quoted('CS_LIBEXEC_DIR', libexec_dir)
config.set_quoted('CS_LOCALE_DIR', get_option('localedir'))
configure_file(output: 'config.h', configuration: config)
# Programs that run from the build folder find the shipped data through this file.
configure_file(
  output: 'calstation-source-dir',
  command: ['echo', meson.project_source_root()],
  capture: true,
)

subdir('base')
subdir('fixtures')
subdir('certificates')
subdir('station')
subdir('firmware')
subdir('fixtures/virtual')
subdir('po')
subdir('data')
subdir('schemas')

install_subdir('profiles', install_dir: data_dir)

if get_option('tests')
  subdir('tests')
endif
