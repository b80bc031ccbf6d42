<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>local.calstation.Station</id>
  <name>calstation</name>
  <summary>Calibrate, verify and rework TITxxP transducers</summary>
  <description>
    <p>
      A factory station for TITxxP true-RMS transducers. It drives a reference source, names and
      adjusts each unit, verifies it with a stated uncertainty, and issues a signed certificate.
    </p>
    <p>A virtual bench is included, for trying it out and for training.</p>
  </description>
  <launchable type="desktop-id">calstation-gui.desktop</launchable>
  <provides>
    <binary>calstation</binary>
    <binary>calstation-bench</binary>
    <binary>calstation-gui</binary>
  </provides>
  <translation type="gettext">calstation</translation>
  <content_rating type="oars-1.1"/>
</component>
