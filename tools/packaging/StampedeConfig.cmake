# find_package(Stampede) gives the headers as Stampede::sdk, the program as Stampede::stampede, the C API as
# Stampede::library, and the function stampede_add_plugin(NAME SOURCE...).
if(NOT TARGET Stampede::sdk)
    # Links are followed first: this may have been found as /lib/..., which is /usr/lib/...
    get_filename_component(Stampede_PREFIX "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
    get_filename_component(Stampede_PREFIX "${Stampede_PREFIX}/../../.." ABSOLUTE)

    add_library(Stampede::sdk INTERFACE IMPORTED)
    set_target_properties(Stampede::sdk PROPERTIES
        INTERFACE_INCLUDE_DIRECTORIES "${Stampede_PREFIX}/include"
        INTERFACE_COMPILE_FEATURES cxx_std_20)

    add_executable(Stampede::stampede IMPORTED)
    set_target_properties(Stampede::stampede PROPERTIES IMPORTED_LOCATION "${Stampede_PREFIX}/bin/stampede")

    add_library(Stampede::library SHARED IMPORTED)
    set_target_properties(Stampede::library PROPERTIES
        IMPORTED_LOCATION "${Stampede_PREFIX}/lib/libstampede.so.1"
        INTERFACE_INCLUDE_DIRECTORIES "${Stampede_PREFIX}/include")
endif()

include("${CMAKE_CURRENT_LIST_DIR}/StampedePlugin.cmake")
