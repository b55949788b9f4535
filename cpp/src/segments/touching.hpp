// Whether two stretches that follow each other on a curve also touch in space.
#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "segments/box_tree.hpp"

namespace ddsfc::detail::segments {

/// Each thread needs a copy of its own. Copies share what is large.
class Touching {
public:
    explicit Touching(const CurveView& curve);

    /// From now on, callers count in groups of consecutive places. Group i holds the places from `starts[i]`
    /// to `starts[i + 1]`. The vector must outlive this object and its copies.
    void count_in_groups(const std::vector<Index>& starts) { starts_ = starts.data(); }

    /// If the curve jumps, prepares on all threads for quick searches. It changes no answer.
    void prepare(Runner& runner);

    /// For the stretches [begin, cut) and [cut, end).
    bool touch(Index begin, Index cut, Index end);

    /// Sets `touches[i]` to 1 for most of the places `first + i` that touch the one before, and else to 0.
    void mark_steps(Index first, Index count, std::uint8_t* touches) const;

    /// Frees the memory of earlier searches.
    void forget() { apart_ = {}; }

private:
    bool search(Stretch before, Stretch after);
    void find_places(Runner& runner);

    /// Each item's place, in the narrower type that holds it, or that type's greatest number. They are
    /// found once a search needs them.
    struct Ranks {
        std::mutex mutex;
        Buffer<std::uint32_t> narrow;
        Buffer<std::uint64_t> wide;
    };

    Index length_;
    Index spare_ = length_ / 8;  ///< For the boxes: about what finding the places would cost.
    const Index* starts_ = nullptr;
    std::shared_ptr<const Neighbours> neighbours_;  ///< Without them, everything touches.
    std::shared_ptr<const BoxTree> boxes_;          ///< May be null.
    std::shared_ptr<Ranks> places_ = std::make_shared<Ranks>();
    bool has_places_ = false;
    /// By cut, the stretch around it within which nothing touches across it. A segment that grows beside
    /// a long one is thus searched only where it is new.
    std::unordered_map<Index, Stretch> apart_;
};

}  // namespace ddsfc::detail::segments
