schema_writer = executable('schema-writer', 'writer.c', dependencies: station)
run_target('update-schemas', command: [schema_writer, meson.current_source_dir()])

foreach kind : ['bench', 'instrument', 'order', 'order-mapping', 'profile', 'settings']
  install_data(kind + '.schema.json', install_dir: data_dir / 'schemas')
endforeach
