// How coherent a stretch of a walk is, and what a rearrangement of it would gain.
//
// Lay the nodes along a line, each as long as its count. Coherence is the autocorrelation of their features
// along that line, summed over all lags with exponentially falling weights. Such weights factor: all that a
// piece shows to its surroundings is a fading average seen from each of its ends. So the gain of cutting the
// line into a few pieces and rejoining them is exact and takes constant time, however long they are.
#pragma once

#include <array>
#include <vector>

#include "tree/order/graph.hpp"

namespace ddsfc::detail::tree {

/// The lags at which the weights have fallen to 1/e. A short one smooths, a long one keeps features whole.
using Scales = std::array<double, 2>;

/// The places from `begin` up to `end`.
struct Piece {
    int begin;
    int end;
    bool reversed;
};

/// Pieces that together cover the places from `begin` up to `end`, in their new order.
struct Move {
    int begin = 0;
    int end = 0;
    int count = 0;
    std::array<Piece, 3> pieces{};

    void add(int from, int to, bool reversed) {
        if (from < to) pieces[count++] = {from, to, reversed};
    }
};

class Coherence {
public:
    /// Items start out in their own order. `features` has `width` numbers for each of them.
    Coherence(std::vector<double> features, std::size_t width, const std::vector<double>& counts,
              const Scales& scales);

    int item_at(int place) const { return order_[place]; }
    int place_of(int item) const { return place_[item]; }

    double gain(const Move& move) const;

    /// The gain of taking a piece out to be a loop of its own: about the most that moving it can gain.
    double loop_gain(int begin, int end) const;

    void apply(const Move& move);

private:
    static constexpr std::size_t kScales = std::tuple_size_v<Scales>;

    double fading(int begin, int end, std::size_t scale) const;
    std::size_t row(int place, std::size_t scale) const { return (scale * offsets_.size() + place) * width_; }

    /// Renews the averages from place `from` to place `through`, and on until they no longer change.
    void carry(std::vector<double>& averages, std::size_t scale, int from, int through, int step);
    void update(int begin, int end);

    std::size_t width_;
    Scales rates_{};
    std::vector<double> features_;
    std::vector<double> counts_;
    /// For each item and scale, how much of an average survives crossing it.
    std::vector<double> fadings_;

    std::vector<int> order_;
    std::vector<int> place_;
    std::vector<int> moved_;
    /// For each place and one more: the counts before it, and the fading averages before it and from it on.
    std::vector<double> offsets_;
    std::vector<double> behind_;
    std::vector<double> ahead_;
};

}  // namespace ddsfc::detail::tree
