// The long passes here hardly branch on the data, so the processor can work on many contacts at once.
#include "regions/contact_list.hpp"

#include "common/bits.hpp"

namespace ddsfc::detail {
namespace {

constexpr std::size_t kRange = 1 << 14;
constexpr std::size_t kHugePage = std::size_t{2} << 20;

/// Twins lie near each other in the list, so a cache far shorter than a long list finds nearly all of them.
int cache_bits(std::size_t contacts) {
    int bits = 4;
    while ((std::size_t{1} << bits) < std::min(2 * contacts, 8192 + contacts / 8)) ++bits;
    return bits;
}

}  // namespace

void ContactList::resize(std::size_t size) {
    size_ = size;
    if (size <= room_) return;
    room_ = room_ == 0 ? size : 2 * size;  // A list that grows is used for many graphs.
    const std::size_t slots = std::size_t{1} << cache_bits(room_), tagged = follows_tags_ ? 1 : 0;
    const auto each_array = [&](const auto& action) {
        action(ends_, room_);
        action(tags_, tagged * room_);
        action(new_tags_, tagged * room_);
        action(best_, tagged * room_);
        action(recent_pairs_, slots);
        action(costs_, room_);
        action(unlikeness_, room_);
        action(sources_, tagged * room_);
        action(targets_, tagged * room_);
        action(recent_targets_, tagged * slots);
    };
    std::size_t bytes = 0;
    each_array([&](auto*& array, std::size_t count) { bytes += count * sizeof *array; });
    if (bytes > kHugePage / 2) bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
    memory_ = {};
    memory_ = Buffer<std::byte>(static_cast<Index>(bytes));
    std::byte* next = memory_.data();
    each_array([&](auto*& array, std::size_t count) {
        array = reinterpret_cast<std::remove_reference_t<decltype(array)>>(next);
        next += count * sizeof *array;
    });
}

void ContactList::copy(const Contact* contacts, std::size_t count, RegionId first, std::size_t place) {
    std::transform(contacts, contacts + count, ends_ + place,
                   [first](const Contact& contact) { return Ends{first + contact.a, first + contact.b}; });
    if (follows_tags_)
        std::transform(contacts, contacts + count, tags_ + place,
                       [](const Contact& contact) { return contact.tag; });
}

void ContactList::assign(const Contact* contacts, std::size_t count) {
    resize(count);
    for_ranges(kRange, [&](Index begin, Index end) { copy(contacts + begin, end - begin, 0, begin); });
}

void ContactList::assign(std::vector<ContactRun> runs) {
    std::vector<std::size_t> places{0};
    for (const ContactRun& run : runs) places.push_back(places.back() + run.contacts.size());
    resize(places.back());
    for_ranges(kRange, [&](std::size_t begin, std::size_t end) {
        for (auto i = std::upper_bound(places.begin(), places.end(), begin) - places.begin() - 1; begin < end;
             ++i) {
            const std::size_t count = std::min(end, places[i + 1]) - begin;
            copy(runs[i].contacts.data() + (begin - places[i]), count, runs[i].first, begin);
            begin += count;
        }
    });
}

void ContactList::write_to(std::vector<Contact>& contacts) const {
    contacts.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) contacts[i] = {ends_[i].a, ends_[i].b, tag(i)};
}

/// Moves a range's contacts between regions to its front, and returns their number.
template <bool kFollowsTags>
std::size_t ContactList::drop_inner(const RegionId* numbers, std::size_t begin, std::size_t end) {
    Ends* const ends = ends_;
    std::uint32_t* const sources = sources_;
    std::size_t count = begin;
    for (std::size_t i = begin; i < end; ++i) {
        const RegionId a = numbers[ends[i].a], b = numbers[ends[i].b];
        const RegionId low = select(a < b, a, b);
        ends[count] = {low, a ^ b ^ low};
        if constexpr (kFollowsTags) sources[count] = static_cast<std::uint32_t>(i);
        count += a != b;
    }
    return count - begin;
}

/// Appends a range's contacts to the first `count`, unless the cache has a twin. One that it misses does no
/// harm. Returns the new count.
template <bool kFollowsTags>
std::uint32_t ContactList::drop_twins(std::size_t begin, std::size_t end, int bits, std::uint32_t count) {
    Ends* const ends = ends_;
    std::uint64_t* const pairs = recent_pairs_;
    std::uint32_t *const twins = recent_targets_, *const targets = targets_;
    for (std::size_t i = begin; i < end; ++i) {
        const Ends own = ends[i];
        const std::uint64_t pair = std::uint64_t{own.b} << 32 | own.a;
        const std::size_t slot = pair * 0x9e3779b97f4a7c15U >> (64 - bits);
        const bool is_new = pairs[slot] != pair;
        pairs[slot] = pair;
        ends[count] = own;
        if constexpr (kFollowsTags) targets[i] = twins[slot] = select(is_new, count, twins[slot]);
        count += is_new;
    }
    return count;
}

/// Its unlikeness's bits above its number before. Unlikeness is not negative, so its bits sort as it does.
std::uint64_t ContactList::rank_of(std::size_t contact) const {
    return std::uint64_t{bit_cast<std::uint32_t>(unlikeness_[sources_[contact]])} << 32 | sources_[contact];
}

void ContactList::choose_tags(Range& range, std::size_t begin) {
    std::uint64_t* __restrict best = best_;
    const std::uint32_t first = range.first, end = range.end;
    std::fill(best + first, best + end, ~std::uint64_t{0});
    range.late.clear();
    for (std::size_t i = begin, last = begin + range.between; i < last; ++i) {
        const std::uint32_t target = targets_[i];
        if (target < first) {
            range.late.push_back(static_cast<std::uint32_t>(i));
        } else {
            best[target] = std::min(best[target], rank_of(i));
        }
    }
    for (std::uint32_t i = first; i < end; ++i) new_tags_[i] = tags_[static_cast<std::uint32_t>(best[i])];
}

template <bool kFollowsTags>
void ContactList::contract_with(const RegionId* numbers) {
    const std::size_t step = runner_ != nullptr ? kRange : size_;
    ranges_.resize((size_ + step - 1) / step);
    for_ranges(kRange, [&](std::size_t begin, std::size_t end) {
        ranges_[begin / step].between = drop_inner<kFollowsTags>(numbers, begin, end);
    });
    std::size_t between = 0;
    for (const Range& range : ranges_) between += range.between;
    const int bits = cache_bits(between);
    std::fill_n(recent_pairs_, std::size_t{1} << bits, 0);
    if constexpr (kFollowsTags) std::fill_n(recent_targets_, std::size_t{1} << bits, 0);
    std::uint32_t count = 0;
    for (std::size_t i = 0; i < ranges_.size(); ++i) {
        ranges_[i].first = count;
        ranges_[i].end = count =
            drop_twins<kFollowsTags>(i * step, i * step + ranges_[i].between, bits, count);
        if (runner_ != nullptr) runner_->report(0);
    }
    if constexpr (kFollowsTags) {
        for_ranges(kRange,
                   [&](std::size_t begin, std::size_t) { choose_tags(ranges_[begin / step], begin); });
        for (const Range& range : ranges_) {
            for (const std::uint32_t i : range.late) {
                std::uint64_t& best = best_[targets_[i]];
                best = std::min(best, rank_of(i));
                new_tags_[targets_[i]] = tags_[static_cast<std::uint32_t>(best)];
            }
        }
        std::swap(tags_, new_tags_);
    }
    size_ = count;
}

void ContactList::contract(const RegionId* numbers) {
    if (size_ > 0) follows_tags_ ? contract_with<true>(numbers) : contract_with<false>(numbers);
}

}  // namespace ddsfc::detail
