# Builds libnpnidx with Cargo and installs it with its header, pkg-config file and CMake package.
cmake_minimum_required(VERSION 3.20)

file(STRINGS "${CMAKE_CURRENT_SOURCE_DIR}/../../Cargo.toml" version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(npnidx VERSION "${version}" LANGUAGES C)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# `soname` is also in build.rs. `system_libraries` are those that Rust's standard library needs.
if(APPLE)
  set(soname libnpnidx.1.dylib)
  set(system_libraries iconv m)
elseif(UNIX)
  set(soname libnpnidx.so.1)
  set(system_libraries pthread dl m)
else()
  message(FATAL_ERROR "This installer is for Unix. Run `cargo build --release -p npnidx-c` instead.")
endif()

find_program(CARGO cargo REQUIRED)
execute_process(
  COMMAND "${CARGO}" metadata --no-deps --format-version 1
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  OUTPUT_VARIABLE metadata COMMAND_ERROR_IS_FATAL ANY)
string(JSON target_directory GET "${metadata}" target_directory)
add_custom_target(cargo ALL
  COMMAND "${CARGO}" build --release --locked -p npnidx-c
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" USES_TERMINAL)

set(built "${target_directory}/release/libnpnidx_c")
set(libdir "${CMAKE_INSTALL_LIBDIR}")
set(link "${CMAKE_CURRENT_BINARY_DIR}/libnpnidx${CMAKE_SHARED_LIBRARY_SUFFIX}")
file(CREATE_LINK "${soname}" "${link}" SYMBOLIC)
install(FILES include/npnidx.h TYPE INCLUDE)
install(FILES ../../LICENSE-APACHE ../../LICENSE-MIT TYPE DOC)
install(FILES "${built}.a" DESTINATION "${libdir}" RENAME libnpnidx.a)
install(PROGRAMS "${built}${CMAKE_SHARED_LIBRARY_SUFFIX}" DESTINATION "${libdir}" RENAME "${soname}")
install(FILES "${link}" DESTINATION "${libdir}")

# Both packages find the files from their own place, so the installed tree can be moved.
file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN system_libraries " -l" system_flags)
configure_file(cmake/npnidx.pc.in npnidx.pc @ONLY)
configure_file(cmake/npnidx-config.cmake.in npnidx-config.cmake @ONLY)
write_basic_package_version_file(npnidx-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/npnidx.pc" DESTINATION "${libdir}/pkgconfig")
install(FILES
  "${CMAKE_CURRENT_BINARY_DIR}/npnidx-config.cmake"
  "${CMAKE_CURRENT_BINARY_DIR}/npnidx-config-version.cmake"
  DESTINATION "${libdir}/cmake/npnidx")
