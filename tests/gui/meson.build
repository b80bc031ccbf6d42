# The tests load this into the real program, to see what it shows.
gui_probe = shared_module(
  'probe',
  'probe.c',
  implicit_include_directories: false,
  dependencies: [gtk, json_c],
)

gui_backend_test = executable(
  'test-backend',
  'test-backend.c',
  '../../station/gui/model/scan.c',
  '../../station/gui/model/setup.c',
  implicit_include_directories: false,
  dependencies: station,
)
test('gui-backend', gui_backend_test, env: {'LC_ALL': 'C'}, protocol: 'tap', suite: 'gui')

test_environment += {
  'CALSTATION_GUI': calstation_gui.full_path(),
  'CALSTATION_GUI_PROBE': gui_probe.full_path(),
}
