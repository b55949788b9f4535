#include "display/packing.hpp"

#include <cstring>

#include "common/bits.hpp"
#include "common/checks.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail::display {
namespace {

constexpr Index kGrain = Index{1} << 18;
constexpr Index kPhrase = 8, kSection = Index{1} << 16;

/// Writes the bytes of `item(i)`, an unsigned number, for each i from `begin` up to `end`.
template <class Item>
void write_planes(Item item, Index begin, Index end, Index count, std::uint8_t* planes) {
    vectorized([=] {
        const auto read = item;  // The bytes that are written could alias the lambda's own copies.
        const Index last = end;
        for (std::size_t plane = 0; plane < sizeof(item(0)); ++plane) {
            std::uint8_t* const out = planes + static_cast<Index>(plane) * count;
            for (Index i = begin; i < last; ++i) out[i] = static_cast<std::uint8_t>(read(i) >> (8 * plane));
        }
    });
}

template <class Bits>
void split_as(const void* data, Index count, std::uint8_t* planes, Runner& runner) {
    const auto item = [bytes = static_cast<const std::byte*>(data)](Index i) {
        Bits bits = 0;
        std::memcpy(&bits, bytes + i * static_cast<Index>(sizeof(Bits)), sizeof(Bits));
        return bits;
    };
    runner.for_ranges(count, kGrain,
                      [&](Index begin, Index end) { write_planes(item, begin, end, count, planes); });
}

using Phrase = std::array<std::int32_t, kPhrase>;

Phrase phrase_at(const std::int32_t* order, Index length, Index first) {
    Phrase moves{};
    if (first > 0 && first + kPhrase <= length) {
        for (Index i = 0; i < kPhrase; ++i) moves[i] = order[first + i] - order[first + i - 1];
    } else {
        for (Index i = first; i < std::min(first + kPhrase, length); ++i)
            moves[i - first] = order[i] - (i > 0 ? order[i - 1] : 0);
    }
    return moves;
}

/// The new phrases of a section, in a hash table with open addressing that is never more than half full.
class PhraseBook {
public:
    /// The phrase's number, from 1; or 0 if it is new, and has now been entered.
    std::uint16_t look_up(const Phrase& phrase) {
        const auto pairs = bit_cast<std::array<std::uint64_t, kPhrase / 2>>(phrase);
        const std::uint64_t hash = pairs[0] * 0x9E3779B97F4A7C15 + pairs[1] * 0xC2B2AE3D27D4EB4F +
                                   pairs[2] * 0x165667B19E3779F9 + pairs[3] * 0xD6E8FEB86659FD93;
        std::size_t slot = hash >> (64 - kSlotBits);
        for (; slots_[slot] != 0; slot = (slot + 1) % kSlots) {
            if (std::memcmp(&moves[(slots_[slot] - 1) * kPhrase], phrase.data(), sizeof(phrase)) == 0)
                return slots_[slot];
        }
        moves.insert(moves.end(), phrase.begin(), phrase.end());
        // Only a section's last phrase can get a number that does not fit, and nothing repeats that.
        slots_[slot] = static_cast<std::uint16_t>(moves.size() / kPhrase);
        return 0;
    }

    std::vector<std::int32_t> moves;

private:
    static constexpr int kSlotBits = 17;
    static constexpr std::size_t kSlots = std::size_t{1} << kSlotBits;
    std::vector<std::uint16_t> slots_ = std::vector<std::uint16_t>(kSlots);
};

}  // namespace

void round_to_codes(const Values& values, Index count, double step, double first, std::uint16_t* codes,
                    Runner& runner) {
    with_type(values.scalar, [&](auto type) {
        const auto* const numbers = static_cast<const decltype(type)*>(values.data);
        runner.for_ranges(count, kGrain, [&](Index begin, Index end) {
            vectorized([=] {
                for (Index i = begin; i < end; ++i) {
                    double code = std::nearbyint(static_cast<double>(numbers[i]) / step) - first;
                    code = code >= 0 ? code : kMissingCode;
                    code = code < kMissingCode ? code : kMissingCode;
                    codes[i] = static_cast<std::uint16_t>(static_cast<std::int32_t>(code));
                }
            });
        });
    });
}

void split_bytes(const Values& values, Index count, std::uint8_t* planes, Runner& runner) {
    const std::size_t size = with_type(values.scalar, [](auto type) { return sizeof(type); });
    if (size == 1) split_as<std::uint8_t>(values.data, count, planes, runner);
    if (size == 2) split_as<std::uint16_t>(values.data, count, planes, runner);
    if (size == 4) split_as<std::uint32_t>(values.data, count, planes, runner);
    if (size == 8) split_as<std::uint64_t>(values.data, count, planes, runner);
}

void split_residuals(const Values& values, Index count, Index row, std::uint8_t* planes, Runner& runner) {
    if (row < 1) refuse("a row must have at least one value");
    with_type(values.scalar, [&](auto type) {
        using Number = decltype(type);
        if constexpr (sizeof(Number) > 2) {
            refuse("only whole numbers of 8 or 16 bits have residuals");
        } else {
            using Bits = std::make_unsigned_t<Number>;
            const auto* const numbers = static_cast<const Number*>(values.data);
            const auto plain = [numbers](Index i) { return static_cast<Bits>(numbers[i]); };
            const auto residual = [numbers, row](Index i) {
                return static_cast<Bits>(numbers[i] - ((numbers[i - 1] + numbers[i - row]) >> 1) + 128);
            };
            write_planes(plain, 0, std::min(row, count), count, planes);
            runner.for_ranges(count, kGrain, [&](Index begin, Index end) {
                write_planes(residual, std::max(begin, row), end, count, planes);
            });
        }
    });
}

Phrases phrases_of(const std::int32_t* order, Index length, Runner& runner) {
    const Index count = (length + kPhrase - 1) / kPhrase;
    Phrases phrases{std::vector<std::uint16_t>(count), {}};
    std::vector<std::vector<std::int32_t>> sections((count + kSection - 1) / kSection);
    runner.for_ranges(count, kSection, [&](Index begin, Index end) {
        PhraseBook book;
        vectorized([&book, order, length, begin, end, repeats = phrases.repeats.data()] {
            for (Index i = begin; i < end; ++i)
                repeats[i] = book.look_up(phrase_at(order, length, i * kPhrase));
        });
        sections[begin / kSection] = std::move(book.moves);
    });
    for (const std::vector<std::int32_t>& moves : sections)
        phrases.moves.insert(phrases.moves.end(), moves.begin(), moves.end());
    return phrases;
}

}  // namespace ddsfc::detail::display
