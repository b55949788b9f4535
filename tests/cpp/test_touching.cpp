// Whether stretches touch, by boxes and by places, against looking at every cell's neighbours.
#include <algorithm>
#include <numeric>
#include <random>

#include "check.hpp"
#include "ddsfc/grid.hpp"
#include "segments/touching.hpp"

namespace {

using namespace ddsfc;
using namespace ddsfc::detail;
using namespace ddsfc::detail::segments;

/// Hilbert's curve in pieces of about `piece` cells, shuffled, and without the last tenth.
template <class Order>
std::vector<Order> shuffled_pieces(const std::vector<Index>& shape, Index piece, std::mt19937& random) {
    const std::vector<std::uint8_t> values(
        std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies<>()));
    CurveOptions options;
    options.method = Method::hilbert;
    const std::vector<Index> hilbert = curve(grid_view(values.data(), shape), options);
    std::vector<std::size_t> firsts;
    for (std::size_t first = 0; first < hilbert.size(); first += piece) firsts.push_back(first);
    std::shuffle(firsts.begin(), firsts.end(), random);
    std::vector<Order> order;
    for (const std::size_t first : firsts) {
        for (std::size_t i = first; i < std::min<std::size_t>(first + piece, hilbert.size()); ++i)
            order.push_back(static_cast<Order>(hilbert[i]));
    }
    order.resize(order.size() - order.size() / 10);
    return order;
}

template <class Order>
void check_answers(const std::vector<Index>& shape, const std::vector<Index>& periodic, Index piece) {
    std::mt19937 random(static_cast<unsigned>(piece));
    const std::vector<Order> order = shuffled_pieces<Order>(shape, piece, random);
    const auto length = static_cast<Index>(order.size());
    const CurveView view{order.data(), length, shape, periodic};
    const Neighbours neighbours(view);
    std::vector<Index> places(neighbours.items(), -1);
    for (Index place = 0; place < length; ++place) places[order[place]] = place;
    Runner runner({3, {}});
    const BoxTree boxes(neighbours, runner);
    Touching by_places(view), prepared(view);
    prepared.prepare(runner);

    std::array<int, 2> answers{};
    const auto draw = [&](Index end) { return static_cast<Index>(random() % end); };
    for (int turn = 0; turn < 1500; ++turn) {
        const Index cut = piece * (1 + draw(length / piece - 1));
        const Index begin = std::max<Index>(cut - 1 - draw(Index{1} << draw(13)), 0);
        const Index end = std::min(cut + 1 + draw(Index{1} << draw(13)), length);
        bool expected = false;
        for (Index place = begin; place < cut && !expected; ++place)
            expected = neighbours.any(order[place],
                                      [&](Index item) { return cut <= places[item] && places[item] < end; });
        Index spare = length * length;
        CHECK(boxes.touch({begin, cut}, {cut, end}, spare) == expected);
        CHECK(by_places.touch(begin, cut, end) == expected && prepared.touch(begin, cut, end) == expected);
        ++answers[expected ? 1 : 0];
    }
    CHECK(answers[0] > 10 && answers[1] > 10);

    std::vector<std::uint8_t> steps(length);
    neighbours.mark_steps(0, length, steps.data());
    for (Index place = 1; place < length; ++place) {
        const bool touches =
            neighbours.any(order[place - 1], [&](Index item) { return item == order[place]; });
        CHECK(steps[place] != 0 ? touches : !touches || !periodic.empty());
    }
}

void every_way_of_searching_gives_the_true_answer() {
    for (const Index piece : {1, 7, 150}) {
        check_answers<std::int32_t>({23, 30, 27}, {}, piece);
        check_answers<std::int64_t>({23, 30, 27}, {0, 1, 2}, piece);
        check_answers<std::int32_t>({130, 141}, {1}, piece);
        check_answers<std::int32_t>({90, 1, 110}, {0}, piece);
        check_answers<std::int32_t>({70, 80, 1}, {}, piece);
    }
}

void a_side_beyond_the_boxes_range_changes_no_answer() { check_answers<std::int32_t>({2, 40'000}, {}, 5); }

/// Each half of the curve has every fourth row of an image in random order, so all boxes overlap, but the
/// halves do not touch.
void a_search_among_scattered_cells_gives_way_to_the_places() {
    constexpr Index kSide = 200;
    std::vector<std::int32_t> order;
    for (std::int32_t cell = 0; cell < kSide * kSide; ++cell) {
        if (cell / kSide % 2 == 0) order.push_back(cell);
    }
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    std::shuffle(order.begin(), order.end(), random);
    std::stable_partition(order.begin(), order.end(),
                          [](std::int32_t cell) { return cell / kSide % 4 == 0; });
    const auto length = static_cast<Index>(order.size());
    const CurveView view{order.data(), length, {kSide, kSide}};
    const Neighbours neighbours(view);
    Runner runner({});
    Index spare = length;
    CHECK(!BoxTree(neighbours, runner).touch({0, length / 2}, {length / 2, length}, spare).has_value());
    Touching touching(view);
    touching.prepare(runner);
    CHECK(!touching.touch(0, length / 2, length) && touching.touch(0, length / 4, length));
}

}  // namespace

int main() {
    return check::run({TEST(every_way_of_searching_gives_the_true_answer),
                       TEST(a_side_beyond_the_boxes_range_changes_no_answer),
                       TEST(a_search_among_scattered_cells_gives_way_to_the_places)});
}
