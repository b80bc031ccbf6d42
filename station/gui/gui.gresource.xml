<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/calstation/gui">
    <file>bench/bench-page.ui</file>
    <file>bench/checks-view.ui</file>
    <file>orders/import-view.ui</file>
    <file>orders/orders-page.ui</file>
    <file>people/accounts-view.ui</file>
    <file>people/people-page.ui</file>
    <file>quality/quality-page.ui</file>
    <file>quality/report-view.ui</file>
    <file>records/record-view.ui</file>
    <file>records/records-page.ui</file>
    <file>rework/dossier.ui</file>
    <file>rework/rework-page.ui</file>
    <file>run/job-form.ui</file>
    <file>run/job-picker.ui</file>
    <file>run/run-page.ui</file>
    <file>run/shift-bar.ui</file>
    <file>run/slot-detail.ui</file>
    <file>run/slot-tile.ui</file>
    <file>service/register-view.ui</file>
    <file>service/service-page.ui</file>
    <file>service/trace-view.ui</file>
    <file>shell/banner.ui</file>
    <file>shell/danger-view.ui</file>
    <file>shell/notice-bar.ui</file>
    <file>shell/prompt-view.ui</file>
    <file>shell/welcome-view.ui</file>
    <file>shell/window.ui</file>
    <file>style.css</file>
  </gresource>
  <gresource prefix="/calstation/icons/scalable/apps">
    <file>calstation.svg</file>
  </gresource>
</gresources>
