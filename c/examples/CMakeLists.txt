# cmake -S c/examples -B examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build examples
cmake_minimum_required(VERSION 3.18)
project(nodefill_examples LANGUAGES C CXX)
find_package(nodefill REQUIRED)

add_executable(plate plate.c)
target_link_libraries(plate nodefill::nodefill m)

add_executable(tetrahedron tetrahedron.cpp)
target_compile_features(tetrahedron PRIVATE cxx_std_17)
target_link_libraries(tetrahedron nodefill::static)

if(TARGET nodefill::fortran)
  enable_language(Fortran)
  add_executable(annulus annulus.f90)
  target_link_libraries(annulus nodefill::fortran nodefill::nodefill)
endif()

if(TARGET nodefill::mpi)
  find_package(MPI REQUIRED COMPONENTS C)
  add_executable(pieces pieces.c)
  target_link_libraries(pieces nodefill::mpi nodefill::nodefill MPI::MPI_C)
endif()
