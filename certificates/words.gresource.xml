<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/calstation">
    <file>hu.mo</file>
  </gresource>
</gresources>
