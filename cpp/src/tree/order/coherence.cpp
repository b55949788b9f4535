#include "tree/order/coherence.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace ddsfc::detail::tree {
namespace {

/// A change in the averages below this is not carried further along the line.
constexpr double kNegligible = 1e-4;

/// Close to exp(-x) for x >= 0, from arithmetic alone, so that every platform makes the same choices.
double fade(double x) {
    if (x > 24) return 0;
    const double y = x / 32;
    double result = 1 - y * (1 - y * (1.0 / 2 - y * (1.0 / 6 - y * (1.0 / 24 - y * (1.0 / 120)))));
    for (int squaring = 0; squaring < 5; ++squaring) result *= result;
    return result;
}

}  // namespace

Coherence::Coherence(std::vector<double> features, std::size_t width, const std::vector<double>& counts,
                     const Scales& scales)
    : width_(width),
      features_(std::move(features)),
      counts_(counts),
      order_(counts.size()),
      place_(counts.size()),
      offsets_(counts.size() + 1),
      behind_(offsets_.size() * kScales * width),
      ahead_(behind_.size()) {
    for (std::size_t scale = 0; scale < kScales; ++scale) rates_[scale] = 1 / scales[scale];
    for (const double count : counts) {
        for (const double rate : rates_) fadings_.push_back(fade(count * rate));
    }
    // Beyond its ends the line goes on with the features of the first and last items that are not empty.
    const int size = static_cast<int>(counts.size());
    int first = 0, last = size - 1;
    while (first < last && counts[first] == 0) ++first;
    while (first < last && counts[last] == 0) --last;
    for (std::size_t scale = 0; scale < kScales; ++scale) {
        std::copy_n(&features_[first * width], width, &behind_[row(0, scale)]);
        std::copy_n(&features_[last * width], width, &ahead_[row(size, scale)]);
    }
    std::iota(order_.begin(), order_.end(), 0);
    update(0, size);
}

double Coherence::fading(int begin, int end, std::size_t scale) const {
    return fade((offsets_[end] - offsets_[begin]) * rates_[scale]);
}

double Coherence::gain(const Move& move) const {
    double total = 0;
    for (std::size_t scale = 0; scale < kScales; ++scale) {
        std::array<double, 3> fadings{};
        for (int i = 0; i < move.count; ++i)
            fadings[i] = fading(move.pieces[i].begin, move.pieces[i].end, scale);
        double sum = 0;
        for (std::size_t k = 0; k < width_; ++k) {
            double average = behind_[row(move.begin, scale) + k];
            for (int i = 0; i < move.count; ++i) {
                const std::size_t begin = row(move.pieces[i].begin, scale) + k,
                                  end = row(move.pieces[i].end, scale) + k;
                double head = ahead_[begin] - fadings[i] * ahead_[end];
                double tail = behind_[end] - fadings[i] * behind_[begin];
                sum -= behind_[begin] * head;
                if (move.pieces[i].reversed) std::swap(head, tail);
                sum += average * head;
                average = average * fadings[i] + tail;
            }
            const std::size_t end = row(move.end, scale) + k;
            sum += (average - behind_[end]) * ahead_[end];
        }
        total += sum;
    }
    return total;
}

double Coherence::loop_gain(int begin, int end) const {
    double total = 0;
    for (std::size_t scale = 0; scale < kScales; ++scale) {
        const double through = fading(begin, end, scale);
        if (through == 1) continue;
        double loop = 0, sum = 0;
        for (std::size_t k = 0; k < width_; ++k) {
            const std::size_t first = row(begin, scale) + k, last = row(end, scale) + k;
            const double head = ahead_[first] - through * ahead_[last];
            loop += head * (behind_[last] - through * behind_[first]);
            sum += behind_[first] * (ahead_[last] - head) - behind_[last] * ahead_[last];
        }
        total += sum + loop / (1 - through);
    }
    return total;
}

void Coherence::apply(const Move& move) {
    moved_.clear();
    for (int i = 0; i < move.count; ++i) {
        const Piece& piece = move.pieces[i];
        const auto first =
            moved_.insert(moved_.end(), order_.begin() + piece.begin, order_.begin() + piece.end);
        if (piece.reversed) std::reverse(first, moved_.end());
    }
    std::copy(moved_.begin(), moved_.end(), order_.begin() + move.begin);
    update(move.begin, move.end);
}

void Coherence::carry(std::vector<double>& averages, std::size_t scale, int from, int through, int step) {
    const int stop = step > 0 ? static_cast<int>(order_.size()) : 0;
    for (int place = from; place != stop; place += step) {
        const std::size_t item = order_[step > 0 ? place : place - 1];
        const double* feature = &features_[item * width_];
        const double kept = fadings_[item * kScales + scale];
        const double* source = &averages[row(place, scale)];
        double* target = &averages[row(place + step, scale)];
        double change = 0;
        for (std::size_t k = 0; k < width_; ++k) {
            const double average = feature[k] * (1 - kept) + source[k] * kept;
            change += std::abs(average - target[k]);
            target[k] = average;
        }
        if (change < kNegligible && (place - through) * step >= 0) return;
    }
}

void Coherence::update(int begin, int end) {
    for (int place = begin; place < end; ++place) {
        place_[order_[place]] = place;
        offsets_[place + 1] = offsets_[place] + counts_[order_[place]];
    }
    for (std::size_t scale = 0; scale < kScales; ++scale) {
        carry(behind_, scale, begin, end, 1);
        carry(ahead_, scale, end, begin, -1);
    }
}

}  // namespace ddsfc::detail::tree
