// The steps of a series on one grid or graph, with the scale, ground and noise that they all share.
#pragma once

#include <memory>

#include "ddsfc/moving.hpp"
#include "terraces/relief.hpp"

namespace ddsfc::detail {

class Series {
public:
    /// `terrain` gives the steps their neighbourhood and mask. Its values are replaced with each step's.
    Series(Index steps, GridStepReader read, Terrain& terrain)
        : steps_(steps), read_(std::move(read)), terrain_(terrain) {}

    Index steps() const { return steps_; }
    const Terrain& terrain() const { return terrain_; }

    /// Reads every step for the scale and the ground, and a few again for the noise. `sample` lists items
    /// that the mask keeps, spread evenly in space.
    void survey(const std::vector<std::int32_t>& sample, Scale scale, Runner& runner);

    /// Whether the survey met a masked, NaN or infinite value in any step.
    bool has_missing() const { return has_missing_; }

    /// Reads a step of a surveyed series. The relief is valid until the next step is read.
    Relief relief(Index step, Runner& runner) { return {load(step), *scale_, profile_, runner}; }

private:
    const Terrain& load(Index step);
    Census census(Runner& runner);
    void measure_noise(const CommonScale& scale, Runner& runner);

    Index steps_;
    GridStepReader read_;
    Terrain& terrain_;
    std::unique_ptr<const CommonScale> scale_;  ///< Null until the survey.
    Profile profile_;
    bool has_missing_ = false;
};

}  // namespace ddsfc::detail
