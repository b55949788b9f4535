#include "segments/touching.hpp"

#include <algorithm>
#include <limits>

namespace ddsfc::detail::segments {
namespace {

/// Searching fewer items again costs less than remembering them.
constexpr Index kLeastRemembered = 16;

}  // namespace

Touching::Touching(const CurveView& curve) : length_(curve.length) {
    if (!curve.shape.empty()) neighbours_ = std::make_shared<Neighbours>(curve);
}

bool Touching::touch(Index begin, Index cut, Index end) {
    if (!neighbours_) return true;
    if (starts_ != nullptr) begin = starts_[begin], cut = starts_[cut], end = starts_[end];
    if (neighbours_->adjacent(neighbours_->item_at(cut - 1), neighbours_->item_at(cut))) return true;
    if (end - begin == 2) return false;
    if (!has_places_) find_places();
    if (std::min(cut - begin, end - cut) < kLeastRemembered) return search({begin, cut}, {cut, end});

    Stretch& apart = apart_.try_emplace(cut, Stretch{cut, cut}).first->second;
    const Stretch known{std::max(begin, apart.begin), std::min(end, apart.end)};
    if (search({known.begin, cut}, {known.end, end}) || search({begin, known.begin}, {cut, end})) return true;
    apart = {begin, end};
    return false;
}

bool Touching::search(Stretch before, Stretch after) const {
    // Look around the shorter one, from the cut outward, where a contact is likeliest.
    const bool forward = after.size() < before.size();
    const Stretch own = forward ? after : before, other = forward ? before : after;
    const Ranks& places = *places_;
    const auto in_other = [&](Index item) {
        const Index place = places[item];
        return place >= other.begin && place < other.end;
    };
    for (Index i = 0; i < own.size(); ++i) {
        const Index place = forward ? own.begin + i : own.end - 1 - i;
        if (neighbours_->any(neighbours_->item_at(place), in_other)) return true;
    }
    return false;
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

void Touching::find_places() {
    const std::lock_guard lock(places_->mutex);
    has_places_ = true;
    if (!places_->narrow.empty() || !places_->wide.empty()) return;
    const auto fill = [&](auto& places) {
        using Place = typename std::decay_t<decltype(places)>::value_type;
        places.assign(neighbours_->items(), -1);
        for (Index place = 0; place < length_; ++place) {
            places[neighbours_->item_at(place)] = static_cast<Place>(place);
        }
    };
    length_ <= std::numeric_limits<std::int32_t>::max() ? fill(places_->narrow) : fill(places_->wide);
}

}  // namespace ddsfc::detail::segments
