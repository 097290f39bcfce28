cmake_minimum_required(VERSION 3.18...4.0)
project(crlp LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CRLP_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(MSVC)
  message(FATAL_ERROR "crlp needs 128-bit integers: build it with GCC (MinGW on Windows) or Clang")
endif()

file(GLOB bindings CONFIGURE_DEPENDS crlp/kernel/*/bindings.cpp)
# The stable ABI applies from Python 3.12.
nanobind_add_module(_native STABLE_ABI NOMINSIZE NOSTRIP crlp/kernel/module.cpp ${bindings})
target_link_libraries(_native PRIVATE Threads::Threads)
# Fused multiply-adds would make the reading of a coefficient depend on the processor.
target_compile_options(_native PRIVATE -Wall -Wextra -ffp-contract=off)
# -O3 triples the time of an install from source and gains nothing in the benchmark.
target_compile_options(_native PRIVATE "$<$<CONFIG:Release>:-O2;-ftree-vectorize>")
# The readers are many small functions, which must be inlined to be fast.
set_source_files_properties(crlp/kernel/formats/bindings.cpp
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
if(MINGW)
  target_link_options(_native PRIVATE -static) # so that no compiler has to be installed
elseif(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT CRLP_SANITIZE)
  # A process has one shared C++ runtime, the first that is loaded. That may be the system's, and
  # older than the compiler's, as in a conda environment. So the kernel keeps a hidden one of its own.
  include(CheckLinkerFlag)
  check_linker_flag(CXX "-static-libstdc++;-static-libgcc" CRLP_HAS_STATIC_RUNTIME)
  if(CRLP_HAS_STATIC_RUNTIME)
    target_link_options(_native PRIVATE -static-libstdc++ -static-libgcc LINKER:--exclude-libs,ALL)
  endif()
endif()
if(CRLP_SANITIZE)
  target_compile_options(_native PRIVATE -fsanitize=${CRLP_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  target_link_options(_native PRIVATE -fsanitize=${CRLP_SANITIZE})
endif()

install(TARGETS _native LIBRARY DESTINATION crlp/kernel)
