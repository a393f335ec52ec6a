name: cistern
build:
  cmake: native
  kconfig: native/Kconfig
  settings:
    dts_root: devicetree
