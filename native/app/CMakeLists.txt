cmake_minimum_required(VERSION 3.20.0)

# The checkout is the module, so the application builds in any workspace without a manifest entry.
get_filename_component(cistern_root ${CMAKE_CURRENT_LIST_DIR}/../.. ABSOLUTE)
list(APPEND EXTRA_ZEPHYR_MODULES ${cistern_root})

find_package(Zephyr 4.0 REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(cistern_probe)

target_sources(app PRIVATE src/main.c)
