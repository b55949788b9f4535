#include "terraces/tour.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

/// One end of a fragment. A cycle is a list of ends, in which fragments lead from even to odd places, and
/// jumps from odd to even ones.
struct FragmentEnd {
    Point3 point;
    Index number;
};

using Ends = std::vector<FragmentEnd>;

/// The first and the last point of an open path are fragments of their own.
Ends fragments_of(const std::vector<Point3>& points, Index breaks, bool is_open) {
    const auto count = static_cast<Index>(points.size());
    std::vector<std::pair<float, Index>> steps;
    for (Index i = 1; i < count; ++i) steps.emplace_back(-squared_distance(points[i - 1], points[i]), i);
    breaks = std::min(breaks, count - 1);
    std::nth_element(steps.begin(), steps.begin() + breaks, steps.end());
    std::vector<Index> firsts{0, count};
    for (Index i = 0; i < breaks; ++i) firsts.push_back(steps[i].second);
    if (is_open) firsts.insert(firsts.end(), {1, count - 1});
    std::sort(firsts.begin(), firsts.end());
    firsts.erase(std::unique(firsts.begin(), firsts.end()), firsts.end());
    Ends ends;
    for (std::size_t i = 1; i < firsts.size(); ++i) {
        for (const Index number : {firsts[i - 1], firsts[i] - 1}) ends.push_back({points[number], number});
    }
    return ends;
}

/// A move must leave less than this share of the length that it replaces, or rounding could undo it again.
constexpr float kGain = 0.999F;

/// Improves a cycle by moves that each shorten it. Each kind of move returns whether it found any.
class CycleShortener {
public:
    /// An open path keeps its last fragment, and the jump from there to the first.
    CycleShortener(Ends& ends, bool is_open) : ends_(ends), movable_(ends.size() - (is_open ? 2 : 0)) {}

    /// Replaces two jumps with two others, by reversing what lies between them.
    bool reverse_stretches() {
        bool has_changed = false;
        for (std::size_t i = 1; i < movable_; i += 2) {
            for (std::size_t j = i + 2; j < movable_; j += 2) {
                if (squared(i, j) >= squared(i, i + 1) && squared(i + 1, j + 1) >= squared(j, j + 1))
                    continue;
                if (length(i, j) + length(i + 1, j + 1) >= kGain * (length(i, i + 1) + length(j, j + 1)))
                    continue;
                std::reverse(at(i + 1), at(j + 1));
                has_changed = true;
            }
        }
        return has_changed;
    }

    /// Moves single fragments, either way round, into the jump that they lengthen least.
    bool move_fragments() {
        bool has_changed = false;
        for (std::size_t i = 2; i < movable_; i += 2) {
            float least = kGain * (length(i - 1, i) + length(i + 1, i + 2)) - length(i - 1, i + 2);
            std::size_t best = 0;
            bool turns = false;
            for (std::size_t j = 1; j < movable_; j += 2) {
                if (j == i - 1 || j == i + 1) continue;
                const float ahead = length(j, i) + length(i + 1, j + 1),
                            back = length(j, i + 1) + length(i, j + 1);
                const float added = std::min(ahead, back) - length(j, j + 1);
                if (added >= least) continue;
                least = added;
                best = j;
                turns = back < ahead;
            }
            if (best == 0) continue;
            if (turns) std::swap(ends_[i], ends_[i + 1]);
            if (best > i) {
                std::rotate(at(i), at(i + 2), at(best + 1));
            } else {
                std::rotate(at(best + 1), at(i), at(i + 2));
            }
            has_changed = true;
        }
        return has_changed;
    }

private:
    /// The place after the last end is that of the first.
    float squared(std::size_t a, std::size_t b) const {
        return squared_distance(ends_[a].point, ends_[b == ends_.size() ? 0 : b].point);
    }
    float length(std::size_t a, std::size_t b) const { return std::sqrt(squared(a, b)); }
    Ends::iterator at(std::size_t place) { return ends_.begin() + static_cast<std::ptrdiff_t>(place); }

    Ends& ends_;
    std::size_t movable_;  ///< The moves concern the ends before this place.
};

std::vector<Index> shortened(const std::vector<Point3>& points, Index breaks, bool is_open) {
    if (points.empty()) return {};
    Ends ends = fragments_of(points, breaks, is_open);
    CycleShortener shortener(ends, is_open);
    for (int pass = 0; pass < tuning::kTourPasses; ++pass) {
        const bool has_reversed = shortener.reverse_stretches();
        if (!shortener.move_fragments() && !has_reversed) break;
    }
    std::vector<Index> cycle;
    for (std::size_t i = 0; i < ends.size(); i += 2) {
        const Index first = ends[i].number, last = ends[i + 1].number, step = first <= last ? 1 : -1;
        for (Index number = first; number != last + step; number += step) cycle.push_back(number);
    }
    return cycle;
}

}  // namespace

std::vector<Index> short_cycle(const std::vector<Point3>& points, Index breaks) {
    return shortened(points, breaks, false);
}

std::vector<Index> short_path(const std::vector<Point3>& points, Index breaks) {
    return shortened(points, breaks, true);
}

}  // namespace ddsfc::detail
