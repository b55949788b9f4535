#include "segments/touching.hpp"

#include <algorithm>
#include <limits>

namespace ddsfc::detail::segments {
namespace {

/// Searching fewer items again costs less than remembering them.
constexpr Index kLeastRemembered = 128;
constexpr Index kSampledSteps = 4096;
constexpr Index kTaskSize = Index{1} << 17;

template <class Place>
Buffer<Place> places_of_items(const Neighbours& neighbours, Index length, Runner& runner) {
    Buffer<Place> places(neighbours.items());
    if (length < neighbours.items()) {
        runner.part(0).for_ranges(neighbours.items(), kTaskSize, [&](Index begin, Index end) {
            std::fill_n(&places[begin], end - begin, std::numeric_limits<Place>::max());
        });
    }
    runner.for_ranges(length, kTaskSize, [&](Index begin, Index end) {
        for (Index place = begin; place < end; ++place)
            places[neighbours.item_at(place)] = static_cast<Place>(place);
    });
    return places;
}

}  // namespace

Touching::Touching(const CurveView& curve) : length_(curve.length) {
    if (!curve.shape.empty()) neighbours_ = std::make_shared<Neighbours>(curve);
}

void Touching::prepare(Runner& runner) {
    // An odd step does not fall in with the powers of two in a curve.
    for (Index place = 1; neighbours_ && place < length_; place += (length_ / kSampledSteps) | 1) {
        if (neighbours_->adjacent(neighbours_->item_at(place - 1), neighbours_->item_at(place))) continue;
        if (!BoxTree::suits(*neighbours_)) return find_places(runner);
        boxes_ = std::make_shared<BoxTree>(*neighbours_, runner);
        return;
    }
}

bool Touching::touch(Index begin, Index cut, Index end) {
    if (!neighbours_) return true;
    if (starts_ != nullptr) begin = starts_[begin], cut = starts_[cut], end = starts_[end];
    if (neighbours_->adjacent(neighbours_->item_at(cut - 1), neighbours_->item_at(cut))) return true;
    if (end - begin == 2) return false;
    if (std::min(cut - begin, end - cut) < kLeastRemembered) return search({begin, cut}, {cut, end});

    Stretch& apart = apart_.try_emplace(cut, Stretch{cut, cut}).first->second;
    const Stretch known{std::max(begin, apart.begin), std::min(end, apart.end)};
    if (search({known.begin, cut}, {known.end, end}) || search({begin, known.begin}, {cut, end})) return true;
    apart = {begin, end};
    return false;
}

bool Touching::search(Stretch before, Stretch after) {
    if (before.size() == 0 || after.size() == 0) return false;
    if (boxes_) {
        if (const std::optional<bool> found = boxes_->touch(before, after, spare_)) return *found;
    }
    if (!has_places_) {
        Runner alone({1, {}});
        find_places(alone);
    }
    // Look around the shorter one, from the cut outward, where a contact is likeliest.
    const bool forward = after.size() < before.size();
    const Stretch own = forward ? after : before, other = forward ? before : after;
    const auto look_up = [&](const auto* places) {
        const auto in_other = [&](Index item) {
            return places[item] - static_cast<std::uint64_t>(other.begin) <
                   static_cast<std::uint64_t>(other.size());
        };
        for (Index i = 0; i < own.size(); ++i) {
            const Index place = forward ? own.begin + i : own.end - 1 - i;
            if (neighbours_->any(neighbours_->item_at(place), in_other)) return true;
        }
        return false;
    };
    return places_->narrow.data() != nullptr ? look_up(places_->narrow.data())
                                             : look_up(places_->wide.data());
}

void Touching::mark_steps(Index first, Index count, std::uint8_t* touches) const {
    if (!neighbours_) {
        std::fill_n(touches, count, 1);
    } else if (starts_ == nullptr) {
        neighbours_->mark_steps(first, count, touches);
    } else {
        const Index* const starts = starts_ + first;
        std::vector<std::uint8_t> steps(starts[count] - starts[0]);
        neighbours_->mark_steps(starts[0], static_cast<Index>(steps.size()), steps.data());
        for (Index i = 0; i < count; ++i) touches[i] = steps[starts[i] - starts[0]];
    }
}

void Touching::find_places(Runner& runner) {
    const std::lock_guard lock(places_->mutex);
    has_places_ = true;
    if (places_->narrow.data() != nullptr || places_->wide.data() != nullptr) return;
    if (length_ <= std::numeric_limits<std::uint32_t>::max()) {
        places_->narrow = places_of_items<std::uint32_t>(*neighbours_, length_, runner);
    } else {
        places_->wide = places_of_items<std::uint64_t>(*neighbours_, length_, runner);
    }
}

}  // namespace ddsfc::detail::segments
