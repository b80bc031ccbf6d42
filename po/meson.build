# `meson compile -C build calstation-update-po` brings hu.po up to date with the sources.
i18n = import('i18n')
catalogs = i18n.gettext(
  'calstation',
  preset: 'glib',
  args: ['--keyword=WORDS', '--keyword=cs_words:2', '--add-location=file'],
)[0]
