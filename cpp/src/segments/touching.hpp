// Whether two stretches that follow each other on a curve also touch in space.
#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "segments/neighbours.hpp"

namespace ddsfc::detail::segments {

class Touching {
public:
    explicit Touching(const CurveView& curve);

    /// For the stretches [begin, cut) and [cut, end).
    bool touch(Index begin, Index cut, Index end);

private:
    struct Stretch {
        Index begin, end;
        Index size() const { return end - begin; }
    };

    bool search(Stretch before, Stretch after) const;
    void find_places();
    Index place_of(Index item) const { return wide_places_.empty() ? places_[item] : wide_places_[item]; }

    Index length_;
    std::unique_ptr<Neighbours> neighbours_;  ///< Without them, everything touches.
    /// Each item's place, or -1, in the narrower type that holds it. An unbroken curve never needs them.
    std::vector<std::int32_t> places_;
    std::vector<Index> wide_places_;
    /// By cut, the stretch around it within which nothing touches across it. A segment that grows beside
    /// a long one is thus searched only where it is new.
    std::unordered_map<Index, Stretch> apart_;
};

}  // namespace ddsfc::detail::segments
