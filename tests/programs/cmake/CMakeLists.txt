# A C++ project that gets Sward in each way that the guide gives.
cmake_minimum_required(VERSION 3.20)
project(engine LANGUAGES CXX)

if(WAY STREQUAL "add_subdirectory")
    add_subdirectory("${CHECKOUT}" sward)
elseif(WAY STREQUAL "FetchContent")
    include(FetchContent)
    FetchContent_Declare(sward SOURCE_DIR "${CHECKOUT}")
    FetchContent_MakeAvailable(sward)
else()
    find_package(sward 0.1 REQUIRED)
endif()

find_package(Vulkan REQUIRED)
add_custom_command(OUTPUT grass.spv VERBATIM COMMAND Vulkan::glslc --target-env=vulkan1.2 -I "${SWARD_GLSL_DIR}"
    "${CHECKOUT}/glsl/examples/gbuffer.frag" -o grass.spv)
add_executable(engine engine.cpp grass.spv)
target_compile_features(engine PRIVATE cxx_std_17)
target_link_libraries(engine PRIVATE sward::sward Vulkan::Vulkan)
