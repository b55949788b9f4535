#include "terraces/peaks.hpp"

#include <numeric>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {

using namespace tuning;

namespace {

/// The prominence that makes a feature, in scaled values. `asked` is the caller's, if any, and `half_range`
/// is half the field's ordinary range in the same units. `range` is that to judge by, in scaled values.
double wanted_prominence(const SampledField& field, std::optional<double> asked, double half_range,
                         double range) {
    const Profile& profile = field.profile();
    const double reach = greatest_deviate(field.terrain().items());
    if (asked) return half_range > 0 ? range * std::min(*asked / 2 / half_range, 1.0) : 0;
    // Noise with heavy tails takes up more of the range. This power makes that right for exponential noise.
    const double tails =
        std::clamp(profile.noise_with_tails / std::max(profile.noise, 1e-12), 1.0, kHeaviestTails);
    return kProminence * std::max(range - 2 * reach * profile.noise * tails * tails * tails, 0.0);
}

/// The deviation of the noise in which peaks of a `wanted` prominence can still be told, in scaled values.
/// The default prominence rises with the noise that is left. One that `is_asked` cannot, so it tolerates
/// less.
double tolerated_noise(const SampledField& field, double wanted, bool is_asked) {
    return (is_asked ? 1 / kLeastNoiseReduction : kFeatureNoise) * wanted /
           (greatest_deviate(field.terrain().items()) + kProminenceDeviations);
}

/// The block means of a large grid that needs smoothing, if they hide nothing but noise, and else null. Masks
/// and missing values have borders that need not follow the blocks.
SampledField* blocks_for(SampledField& field, std::optional<double> prominence, Runner& runner) {
    const Terrain& terrain = field.terrain();
    if (terrain.graph || field.has_missing() || terrain.items() < kLeastBlockedCells) return nullptr;
    const double noise = field.profile().noise,
                 wanted = wanted_prominence(field, prominence, field.ordinary_numbers().radius(),
                                            2 * field.ordinary().radius());
    if (noise <= kLeastNoiseReduction * tolerated_noise(field, wanted, prominence.has_value()))
        return nullptr;
    return field.use_blocks((greatest_deviate(terrain.items()) + kBlockSlopeDeviations) * noise, runner);
}

}  // namespace

Index default_min_size(const Terrain& terrain) { return terrain.lattice.ndim == 3 ? 8 : 4; }

PeakFinder::PeakFinder(SampledField& field, const FeatureOptions& options, Index least, double least_share,
                       Runner& runner)
    : original_(field),
      least_share_(least_share),
      prominence_(options.prominence),
      half_span_(options.baseline.value_or(Baseline{}).half_range) {
    // The steps of a series must all be judged alike, so none of them is reduced to blocks.
    if (!options.baseline) blocks_ = blocks_for(field, prominence_, runner.part(0.05));
    if (blocks_ != nullptr) {
        const Index cells_a_block = Index{1} << field.terrain().lattice.ndim;
        find_islands(*blocks_, (least - 1) / cells_a_block + 1, runner.part(0.15));
        const std::vector<Peak> found = peaks(least);
        const auto is_large = [&](const Peak& peak) {
            return sizes_[peak.island] >= kLeastFeatureBlocks * cells_a_block;
        };
        if (std::all_of(found.begin(), found.end(), is_large)) return;
        blocks_ = nullptr;
    }
    find_islands(field, least, runner.rest());
}

void PeakFinder::find_islands(SampledField& field, Index least, Runner& runner) {
    levels_ = prepare(field, runner.part(0.2));
    noise_reduction_ = field.noise_reduction();
    map_islands(field, least, runner.part(0.79));
    if (prominence_ || half_span_ > 0) return;
    // Hot cells of every height leave no gap by which the scale could tell them from the data. While spikes
    // too small to be islands take up most of the range, the search is repeated on what the islands reach.
    for (double range = 2 * field.ordinary().radius(); scaled_prominence_ > noise_prominence_;) {
        const double share = reach_of_islands() / range;
        if (share >= kLeastIslandReach) return;
        range *= share;
        scaled_prominence_ = std::max(share * scaled_prominence_, noise_prominence_);
        const Levels finer =
            choose_levels(field.profile(), field.ordinary(), range / kFeatureLevels, kMarginDeviations);
        if (finer.step >= levels_.step) return;
        levels_ = finer;
        map_islands(field, least, runner.rest());
    }
}

void PeakFinder::map_islands(SampledField& field, Index least, Runner& runner) {
    values_.clear();
    for (int height = -levels_.count - 1; height <= levels_.count + 1; ++height)
        values_.push_back(unscaled(levels_.middle(height)));
    const auto matters = [&](int top, int saddle) {
        return stands_out(top, saddle, least_share_, kBranchLeeway);
    };
    found_ = field.find_islands({Grading::Kind::levels, levels_, least}, matters, runner.part(0.98));
    sizes_ = count_items(runner.rest());
}

/// The span of scaled values from the deepest island to the highest, to within a level.
double PeakFinder::reach_of_islands() const {
    int lowest = found_.lowest, highest = found_.highest;
    for (const Island& island : islands()) {
        if (island.is_root()) continue;
        lowest = std::min<int>(lowest, island.height);
        highest = std::max<int>(highest, island.height);
    }
    return levels_.middle(highest) - levels_.middle(lowest) + levels_.step;
}

/// Converts a scaled value of the field that holds the islands to the data's units.
double PeakFinder::unscaled(double scaled) const {
    return original_.unscaled(blocks_ != nullptr ? blocks_->unscaled(scaled) : scaled);
}

std::vector<Index> PeakFinder::count_items(Runner& runner) const {
    if (blocks_ == nullptr) return sizes_of(islands());
    const Lattice& lattice = original_.terrain().lattice;
    Islands counted = islands();
    // The thin blocks at the end of an odd side have fewer cells.
    const std::vector<Index> cells =
        lattice.blocks == lattice.full ? std::vector<Index>{} : original_.count_cells(counted.size(), runner);
    for (std::size_t id = 0; id < counted.size(); ++id)
        counted[id].own = cells.empty() ? counted[id].own << lattice.ndim : cells[id];
    return sizes_of(counted);
}

Levels PeakFinder::prepare(SampledField& field, Runner& runner) {
    const Profile& profile = field.profile();
    const double reach = greatest_deviate(field.terrain().items());
    const double half_range =
        (blocks_ != nullptr ? Range{unscaled(0), unscaled(1)} : field.ordinary_numbers()).radius();
    // A quiet step of a series is judged by the series' range. Beyond the limit nothing stands out anyway.
    const double widening =
        prominence_ || half_range == 0 ? 1 : std::clamp(half_span_ / half_range, 1.0, 1e6);
    const double range = 2 * field.ordinary().radius() * widening;
    const double wanted = wanted_prominence(field, prominence_, half_range, range);
    field.reduce_noise(tolerated_noise(field, wanted, prominence_.has_value()), runner);
    noise_prominence_ = (reach + kProminenceDeviations) * profile.noise;
    scaled_prominence_ = std::max(wanted, noise_prominence_);
    Profile judged = profile;
    if (prominence_) judged.noise = std::min(profile.noise, wanted / 4);  // The caller may ask for noise.
    const double step =
        std::min(range / kFeatureLevels, prominence_ ? wanted / kLevelsAProminence : kInfinity);
    return choose_levels(judged, field.ordinary(), step, kMarginDeviations);
}

double PeakFinder::level_of(const Island& island) const {
    return unscaled(island.is_root() ? levels_.ground : levels_.level(island.height));
}

/// Both heights lie on the same side of the ground, or the saddle on it. The top may fall short of what is
/// asked, down to `leeway` of it.
bool PeakFinder::stands_out(int top, int saddle, double share, double leeway) const {
    if (std::abs(top) > levels_.count) return true;
    if (prominence_) return std::abs(value_at(top) - value_at(saddle)) >= leeway * share * *prominence_;
    return std::abs(levels_.middle(top) - levels_.middle(saddle)) >=
           leeway * std::max(share * scaled_prominence_, noise_prominence_);
}

std::vector<Peak> PeakFinder::peaks(Index min_size, double share) const {
    const Islands& islands = found_.islands;
    const auto count = static_cast<IslandId>(islands.size());
    const std::vector<Index>& sizes = sizes_;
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
    const double skirt = kBlurSkirt * std::min((noise_reduction_ - 1) / 3, 1.0);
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
        if (own.top > levels_.count) {
            // An object of outliers has a sharp edge. Touching noise is no part of it, but a hill below is.
            IslandId core = id;
            while (summits[core] >= 0) core = summits[core];
            const bool is_on_hill = 2 * sizes[core] <= sizes[id] &&
                                    stands_out(islands[islands[core].parent].height, parent.height, share);
            if (sizes[core] >= min_size && !is_on_hill) extent = core;
        }
        found.push_back({extent, value_at(own.base), value_at(sign * own.top), own.top <= levels_.count});
    }
    return found;
}

std::vector<IslandId> PeakFinder::pointed_islands(Index min_size) const {
    const Islands& islands = found_.islands;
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
