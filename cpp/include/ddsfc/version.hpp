// The release. CMake, pkg-config and the Python package all take their version from these three numbers.
#pragma once

#include "ddsfc/export.hpp"

#define DDSFC_VERSION_MAJOR 0
#define DDSFC_VERSION_MINOR 3
#define DDSFC_VERSION_PATCH 0

/// For comparisons in `#if`: release 1.2.3 is 10203.
#define DDSFC_VERSION (DDSFC_VERSION_MAJOR * 10000 + DDSFC_VERSION_MINOR * 100 + DDSFC_VERSION_PATCH)

namespace ddsfc {

/// The release of the library that is linked, such as "1.2.3".
DDSFC_API const char* version();

}  // namespace ddsfc
