<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/calstation/plant">
    <file>upgrade-2.sql</file>
  </gresource>
</gresources>
