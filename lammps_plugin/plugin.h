#pragma once

#include <vector>

namespace powderpress {

/// What LAMMPS needs to know of a style. The layout is that of its lammpsplugin_t, whose header
/// it does not install.
struct StyleRecord {
  union Factory {
    void* (*plain)(void* lmp);                                 ///< for a pair style or a command
    void* (*with_arguments)(void* lmp, int narg, char** arg);  ///< for a fix or a compute
  };

  const char* lammps_version;
  const char* kind;
  const char* name;
  const char* info;
  const char* author;
  Factory factory;
  void* handle;
};

std::vector<StyleRecord> style_records();

}  // namespace powderpress
