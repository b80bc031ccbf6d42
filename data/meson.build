i18n.merge_file(
  input: 'calstation-gui.desktop.in',
  output: 'calstation-gui.desktop',
  type: 'desktop',
  po_dir: meson.project_source_root() / 'po',
  install: true,
  install_dir: get_option('datadir') / 'applications',
)
install_data('calstation.svg', install_dir: get_option('datadir') / 'icons/hicolor/scalable/apps')
install_data('local.calstation.Station.metainfo.xml', install_dir: get_option('datadir') / 'metainfo')
install_data('60-calstation.rules', install_dir: 'lib/udev/rules.d')
install_subdir('systemd', install_dir: 'lib/systemd/user', strip_directory: true)

manual = find_program('manual.py')
foreach name, program : {
  'calstation': calstation,
  'calstation-bench': calstation_bench,
  'calstation-gui': calstation_gui,
}
  install_data(
    'completion.bash',
    rename: name,
    install_dir: get_option('datadir') / 'bash-completion/completions',
  )
  # The options come from the program itself, which a cross build cannot run.
  if meson.can_run_host_binaries()
    custom_target(
      input: name + '.1.in',
      output: name + '.1',
      command: [manual, '@INPUT@', program, meson.project_version()],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endif
endforeach

install_subdir('../docs', install_dir: get_option('datadir') / 'doc/calstation', strip_directory: true)
foreach examples : ['../fixtures/bench/examples', '../station/orders/examples']
  install_subdir(examples, install_dir: get_option('datadir') / 'doc/calstation')
endforeach
