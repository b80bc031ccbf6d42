hungarian_catalog = custom_target(
  input: '../po/hu.po',
  output: 'hu.mo',
  command: [find_program('msgfmt'), '--check', '--output-file=@OUTPUT@', '@INPUT@'],
)
words_resource = gnome.compile_resources(
  'words-resource',
  'words.gresource.xml',
  c_name: 'cs_words',
  dependencies: hungarian_catalog,
)

certificates_dependencies = [
  base,
  dependency('cairo-pdf', include_type: 'system'),
  dependency('pangocairo', version: '>= 1.44', include_type: 'system'),
  dependency('libcrypto', version: '>= 3.0', include_type: 'system'),
  dependency('gdk-pixbuf-2.0', include_type: 'system'),
  dependency('libqrencode', include_type: 'system'),
  dependency('libsodium', include_type: 'system'),
  dependency('libxml-2.0', include_type: 'system'),
]
certificates_library = static_library(
  'certificates',
  'chart.c',
  'dcc.c',
  'document.c',
  'label.c',
  'logo.c',
  'pades.c',
  'pdf-key.c',
  'pdf.c',
  'sheet-text.c',
  'sheet.c',
  'signature.c',
  'words.c',
  words_resource,
  implicit_include_directories: false,
  dependencies: certificates_dependencies,
)
certificates = declare_dependency(
  link_with: certificates_library,
  dependencies: certificates_dependencies,
)
