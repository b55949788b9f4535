#include "terraces/peaks.hpp"

#include <numeric>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {

using namespace tuning;

Index default_min_size(const Terrain& terrain) { return terrain.lattice.ndim == 3 ? 8 : 4; }

PeakFinder::PeakFinder(Relief& relief, const FeatureOptions& options, Index least, Runner& runner)
    : relief_(relief),
      prominence_(options.prominence),
      levels_(prepare(relief, options.baseline.value_or(Baseline{}).half_range, runner.part(0.2))),
      map_([&] {
          Buffer<Height> heights = quantize(relief, levels_, runner.part(0.1));
          return IslandMap(relief.terrain(), std::move(heights), levels_, least, runner.rest());
      }()) {
    for (int height = -levels_.count - 1; height <= levels_.count + 1; ++height)
        values_.push_back(relief.unscaled(levels_.middle(height)));
}

Levels PeakFinder::prepare(Relief& relief, double half_span, Runner& runner) {
    const Profile& profile = relief.profile();
    const double reach = greatest_deviate(relief.terrain().items());
    const double half_range = relief.ordinary_numbers().radius();
    // A quiet step of a series is judged by the series' range. Beyond the limit nothing stands out anyway.
    const double widening = prominence_ || half_range == 0 ? 1 : std::clamp(half_span / half_range, 1.0, 1e6);
    const double range = 2 * relief.ordinary().radius() * widening;
    // Noise with heavy tails takes up more of the range. This power makes that right for exponential noise.
    const double tails =
        std::clamp(profile.noise_with_tails / std::max(profile.noise, 1e-12), 1.0, kHeaviestTails);
    const double signal = std::max(range - 2 * reach * profile.noise * tails * tails * tails, 0.0);
    double wanted = kProminence * signal;
    if (prominence_) wanted = half_range > 0 ? range * std::min(*prominence_ / 2 / half_range, 1.0) : 0;
    relief.reduce_noise(kFeatureNoise * wanted / (reach + kProminenceDeviations), runner);
    noise_prominence_ = (reach + kProminenceDeviations) * profile.noise;
    scaled_prominence_ = std::max(wanted, noise_prominence_);
    Profile judged = profile;
    if (prominence_) judged.noise = std::min(profile.noise, wanted / 4);  // The caller may ask for noise.
    const double step =
        std::min(range / kFeatureLevels, prominence_ ? wanted / kLevelsAProminence : kInfinity);
    return choose_levels(judged, relief.ordinary(), step, kMarginDeviations);
}

double PeakFinder::level_of(const Island& island) const {
    return relief_.unscaled(island.is_root() ? levels_.ground : levels_.level(island.height));
}

/// Both heights lie on the same side of the ground, or the saddle on it.
bool PeakFinder::stands_out(int top, int saddle, double share) const {
    if (std::abs(top) > levels_.count) return true;
    if (prominence_) return std::abs(value_at(top) - value_at(saddle)) >= share * *prominence_;
    return std::abs(levels_.middle(top) - levels_.middle(saddle)) >=
           std::max(share * scaled_prominence_, noise_prominence_);
}

std::vector<Peak> PeakFinder::peaks(Index min_size, double share) const {
    const Islands& islands = map_.islands();
    const auto count = static_cast<IslandId>(islands.size());
    const std::vector<Index> sizes = sizes_of(islands);
    struct PeakCensus {
        int top = 0;            ///< The greatest depth in it.
        int prominent = 0;      ///< How many of its children hold a prominent peak.
        IslandId highest = -1;  ///< The one of them with the highest.
        bool has_fork = false;  ///< Whether it holds several prominent peaks.
        bool is_prominent = false;
        int base = 0;  ///< The height at which its highest peak meets a higher one.
    };
    std::vector<PeakCensus> branches(count);
    for (IslandId id = count - 1; !islands[id].is_root(); --id) {
        PeakCensus &own = branches[id], &outer = branches[islands[id].parent];
        own.top = std::max<int>(own.top, islands[id].top);
        own.has_fork = own.has_fork || own.prominent > 1;
        const int top = islands[id].height > 0 ? own.top : -own.top;
        own.is_prominent = own.prominent > 0 || (sizes[id] >= min_size &&
                                                 stands_out(top, islands[islands[id].parent].height, share));
        outer.top = std::max(outer.top, own.top);
        if (!own.is_prominent) continue;
        ++outer.prominent;
        outer.has_fork = outer.has_fork || own.has_fork;
        const auto rank = [&](IslandId which) { return std::pair(branches[which].top, sizes[which]); };
        if (outer.highest < 0 || rank(id) >= rank(outer.highest)) outer.highest = id;
    }

    // A blur spreads an object, so the lowest part of a blurred one is left out of its extent.
    const double skirt = kBlurSkirt * std::min((relief_.noise_reduction() - 1) / 3, 1.0);
    std::vector<IslandId> summits(count, -1);  // The child of each island that holds its top.
    for (IslandId id = 0; id < count; ++id) {
        IslandId& summit = summits[islands[id].parent];
        if (!islands[id].is_root() && (summit < 0 || branches[id].top > branches[summit].top)) summit = id;
    }
    std::vector<Peak> found;
    for (IslandId id = 0; id < count; ++id) {
        PeakCensus& own = branches[id];
        if (!own.is_prominent) continue;
        const Island& parent = islands[islands[id].parent];
        const PeakCensus& outer = branches[islands[id].parent];
        own.base = !parent.is_root() && outer.highest == id ? outer.base : parent.height;
        if (own.has_fork || (!parent.is_root() && !outer.has_fork)) continue;
        const int sign = islands[id].height > 0 ? 1 : -1;
        const double foot = skirt * (levels_.middle(own.top) - levels_.ground);
        IslandId extent = id;
        while (own.top <= levels_.count &&
               levels_.level(depth_of(islands[extent].height)) - levels_.ground < foot &&
               summits[extent] >= 0 && sizes[summits[extent]] >= min_size)
            extent = summits[extent];
        found.push_back({extent, value_at(own.base), value_at(sign * own.top), own.top <= levels_.count});
    }
    return found;
}

std::vector<IslandId> PeakFinder::pointed_islands(Index min_size) const {
    const Islands& islands = map_.islands();
    std::vector<IslandId> pointed(islands.size());
    std::iota(pointed.begin(), pointed.end(), 0);
    for (const double share : {kMinorProminence, 1.0}) {
        const std::vector<Peak> found = peaks(min_size, share);
        const std::vector<std::int32_t> numbers = peak_numbers(islands, found);
        for (std::size_t id = 0; id < islands.size(); ++id) {
            if (numbers[id] > 0) pointed[id] = found[numbers[id] - 1].island;
        }
    }
    return pointed;
}

std::vector<std::int32_t> peak_numbers(const Islands& islands, const std::vector<Peak>& peaks) {
    std::vector<std::int32_t> numbers(islands.size());
    for (std::size_t k = 0; k < peaks.size(); ++k)
        numbers[peaks[k].island] = static_cast<std::int32_t>(k + 1);
    for (std::size_t id = 0; id < islands.size(); ++id) {
        if (numbers[id] == 0) numbers[id] = numbers[islands[id].parent];
    }
    return numbers;
}

}  // namespace ddsfc::detail
