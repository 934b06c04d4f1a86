add_executable(powderpress-contact main.cpp tables.cpp)
target_link_libraries(powderpress-contact PRIVATE powderpress::core)
install(TARGETS powderpress-contact RUNTIME DESTINATION bin)
