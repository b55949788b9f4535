#include "segments/offers.hpp"

#include <array>
#include <utility>

namespace ddsfc::detail::segments {
namespace {

constexpr std::size_t kSampled = 31;

}  // namespace

std::optional<Offers::Offer> Offers::take(Key limit) {
    for (;;) {
        if (sorted_.empty() && late_.empty() && bound_ <= limit) sort_least(limit);
        if (sorted_.empty() && late_.empty()) return std::nullopt;
        const bool is_late = !late_.empty() && (sorted_.empty() || Later{}(sorted_.back(), late_.top()));
        const Offer least = is_late ? late_.top() : sorted_.back();
        if (least.key > limit) return std::nullopt;
        is_late ? late_.pop() : sorted_.pop_back();
        if (keys_[least.number] != least.key) continue;
        keys_[least.number] = kNone;
        return least;
    }
}

/// Sorts about half of the keys up to `limit`.
void Offers::sort_least(Key limit) {
    sorted_.resize(keys_.size());
    std::size_t count = 0;
    for (std::size_t number = keys_.size(); number-- > 0;) {
        sorted_[count] = {keys_[number], number};
        count += keys_[number] <= limit ? 1 : 0;
    }
    bound_ = limit + 1;
    if (count > kSampled) {
        std::array<Key, kSampled> sample{};
        for (std::size_t i = 0; i < kSampled; ++i) sample[i] = sorted_[i * count / kSampled].key;
        std::nth_element(sample.begin(), sample.begin() + kSampled / 2, sample.end());
        bound_ = sample[kSampled / 2] + 1;
        const std::size_t all = std::exchange(count, 0);
        for (std::size_t i = 0; i < all; ++i) {
            const Offer offer = sorted_[i];
            sorted_[count] = offer;
            count += offer.key < bound_ ? 1 : 0;
        }
    }
    sorted_.resize(count);
    if (!std::is_sorted(sorted_.begin(), sorted_.end(), Later{}))
        std::sort(sorted_.begin(), sorted_.end(), Later{});
}

}  // namespace ddsfc::detail::segments
