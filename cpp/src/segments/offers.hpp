// The least of many keys that change, where a new key is seldom among the least.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <queue>
#include <vector>

namespace ddsfc::detail::segments {

/// A heap of them all would spend its time on keys that change before their turn. So only the lower part is
/// sorted, and a small heap takes the new keys that fall within it.
class Offers {
public:
    using Key = std::uint64_t;
    static constexpr Key kNone = ~Key{0};

    struct Offer {
        Key key;
        std::size_t number;
    };

    explicit Offers(std::size_t count) : keys_(count, kNone) {}

    void set(std::size_t number, Key key) {
        keys_[number] = key;
        if (key < bound_) late_.push({key, number});
    }

    /// Takes the least offer away, unless its key is above `limit`. Of equal keys, that with the lowest
    /// number is the least.
    std::optional<Offer> take(Key limit);

private:
    struct Later {
        bool operator()(const Offer& a, const Offer& b) const {
            return (a.key > b.key) | ((a.key == b.key) & (a.number > b.number));
        }
    };

    void sort_least(Key limit);

    std::vector<Key> keys_;
    Key bound_ = 0;              ///< Each key below this is in one of the queues, among outdated ones.
    std::vector<Offer> sorted_;  ///< The least last.
    std::priority_queue<Offer, std::vector<Offer>, Later> late_;
};

}  // namespace ddsfc::detail::segments
