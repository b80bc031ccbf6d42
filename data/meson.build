i18n.merge_file(
  input: 'calstation-gui.desktop.in',
  output: 'calstation-gui.desktop',
  type: 'desktop',
  po_dir: meson.project_source_root() / 'po',
  install: true,
  install_dir: get_option('datadir') / 'applications',
)
install_data('calstation.svg', install_dir: get_option('datadir') / 'icons/hicolor/scalable/apps')
