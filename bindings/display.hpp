// What plots and the viewer ask of the core.
#pragma once

#include "bindings.hpp"

namespace ddsfc::bindings {

void register_display(py::module_& module);

}  // namespace ddsfc::bindings
