# The installation and the Debian package. Nothing installed holds an absolute path, so the tree can be moved.
# The component "library" is what the Python wheel holds.
include(CMakePackageConfigHelpers)

# The build tree gets the SDK in the same layout, so plugins can be built against it without installing.
set(package lib/cmake/Stampede)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/sdk/include ${PROJECT_BINARY_DIR}/include SYMBOLIC)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${package})
set(python lib/stampede/python/stampede)
file(GLOB python_files CONFIGURE_DEPENDS ../../sdk/python/stampede/*.py ../../sdk/python/stampede/py.typed)
foreach(file ${python_files})
    cmake_path(GET file FILENAME name)
    configure_file(${file} ${PROJECT_BINARY_DIR}/${python}/${name} COPYONLY)
endforeach()
install(FILES ${python_files} DESTINATION ${python} COMPONENT library)
foreach(file StampedeConfig.cmake ../../sdk/cmake/StampedePlugin.cmake ../../sdk/cmake/plugin.map)
    configure_file(${file} ${PROJECT_BINARY_DIR}/${package}/ COPYONLY)
endforeach()
write_basic_package_version_file(${PROJECT_BINARY_DIR}/${package}/StampedeConfigVersion.cmake
    COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
configure_file(stampede.pc.in ${PROJECT_BINARY_DIR}/lib/pkgconfig/stampede.pc @ONLY)

install(DIRECTORY ${PROJECT_BINARY_DIR}/lib/cmake ${PROJECT_BINARY_DIR}/lib/pkgconfig DESTINATION lib)
install(DIRECTORY ../../sdk/include/stampede DESTINATION include)
install(DIRECTORY ../../circuits DESTINATION share/stampede)
install(DIRECTORY ../../sdk/examples DESTINATION share/stampede OPTIONAL PATTERN build EXCLUDE)
install(DIRECTORY ../../docs DESTINATION share/doc/stampede)
install(FILES ../../README.md DESTINATION share/doc/stampede OPTIONAL)
install(FILES ../../LICENSE DESTINATION share/doc/stampede RENAME copyright)
install(FILES ../../plugins/writers/html/uplot/LICENSE DESTINATION share/doc/stampede/licences RENAME uplot.txt
    COMPONENT library)
foreach(compiled_in libcli11-dev libeigen3-dev libfmt-dev nlohmann-json3-dev)
    install(FILES /usr/share/doc/${compiled_in}/copyright OPTIONAL
        DESTINATION share/doc/stampede/licences RENAME ${compiled_in}.txt COMPONENT library)
endforeach()
install(FILES stampede.1 DESTINATION share/man/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME stampede)
set(CPACK_PACKAGE_CONTACT "The Stampede authors")
set(CPACK_PACKAGE_DESCRIPTION
    "Stampede simulates SPICE and YAML circuits. Its devices, integration methods,
solvers and analyses are plugins; the package includes the SDK for writing more.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++ | clang, make | ninja-build")
include(CPack)
