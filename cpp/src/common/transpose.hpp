// Copying a box of values into the order in which x runs fastest, from any layout.
#pragma once

#include "common/box.hpp"

namespace ddsfc::detail {

/// The axes from the fastest in memory to the slowest, and then those whose side is 1.
std::array<int, 3> axes_by_step(const Vec3& sides, const Vec3& steps);

/// Steps count items of type `scalar`. The target's step along x must be 1.
void copy_box(Scalar scalar, const Vec3& sides, const void* source, const Vec3& source_step, void* target,
              const Vec3& target_step);

}  // namespace ddsfc::detail
