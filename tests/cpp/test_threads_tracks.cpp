// Tracks through the public header, and the search for near points. These also run under the thread
// sanitizer.
#include <algorithm>
#include <random>

#include "check.hpp"
#include "ddsfc/tracks.hpp"
#include "tracks/space.hpp"

namespace {

using namespace ddsfc;

constexpr Index kSide = 90;

TrackTable tracks_of(const std::vector<std::vector<float>>& steps, FeatureOptions options) {
    SeriesSurvey survey(std::move(options));
    for (const auto& step : steps) survey.add(grid_view(step.data(), {kSide, kSide}));
    options = survey.options();
    Tracker tracker({kSide, kSide}, options);
    std::vector<std::int32_t> labels(kSide * kSide);
    double time = 0;
    for (const auto& step : steps) {
        const GridView grid = grid_view(step.data(), {kSide, kSide});
        tracker.add(grid, labels.data(), features(grid, options, labels.data()), time += 2);
    }
    return tracker.finish(options.execution);
}

void a_dot_that_leaps_across_a_seam_is_one_track() {
    std::vector<std::vector<float>> steps(6, std::vector<float>(kSide * kSide));
    for (Index step = 0; step < 6; ++step) steps[step][5 * kSide + (60 + 20 * step) % kSide] = 1;
    FeatureOptions options;
    options.level = 0.5;
    options.periodic = {1};
    const TrackTable table = tracks_of(steps, options);
    CHECK(table.track == std::vector<std::int32_t>(6, 1) && table.events.empty() && table.axes == 2);
    for (Index row = 0; row < 6; ++row)
        CHECK(table.velocity[2 * row] == 0 && table.velocity[2 * row + 1] == 10);
    CHECK((table.labels[0].label == std::vector<std::int32_t>{0, 1, 0}));
    CHECK((table.labels[0].end == std::vector<std::uint32_t>{510, 511, 8100}));
}

void tracks_do_not_depend_on_the_threads() {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    std::vector<std::vector<float>> steps(3, std::vector<float>(kSide * kSide));
    for (auto& step : steps)
        std::generate(step.begin(), step.end(), [&] { return random() % 4 == 0 ? 1.0F : 0.0F; });
    FeatureOptions options;
    options.level = 0.5;
    options.execution.threads = 1;
    const TrackTable alone = tracks_of(steps, options);
    options.execution.threads = 4;
    CHECK(alone.track.size() > 2000 && alone.track == tracks_of(steps, options).track);
}

void the_nearest_points_are_those_of_brute_force() {
    using namespace detail::tracking;
    std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
    const Space space({40, 50, 60}, {}, {0, 2});
    const auto draw = [&] { return space.place_of(static_cast<Index>(random() % (40UL * 50 * 60))); };
    std::vector<Point> points(200);
    std::generate(points.begin(), points.end(), draw);
    const PointSearch search(points, space.periods());
    for (int trial = 0; trial < 200; ++trial) {
        const Point place = draw() * 1.5;
        std::vector<double> all, found;
        for (const Point& point : points) all.push_back(space.offset(place, point).squared());
        for (const Index number : search.nearest(place, 5)) found.push_back(all[number]);
        std::sort(all.begin(), all.end());
        CHECK(found == std::vector<double>(all.begin(), all.begin() + 5));
    }
}

void bad_steps_are_named() {
    const std::vector<float> values(6);
    std::vector<std::int32_t> labels(6);
    Tracker tracker({2, 3}, {});
    const auto refuses = [&](const char* words, const std::vector<Index>& shape, double time) {
        return check::throws<std::invalid_argument>(
            words, [&] { tracker.add(grid_view(values.data(), shape), labels.data(), {}, time); });
    };
    CHECK(!refuses("", {2, 3}, 0));
    CHECK(refuses("step 1 has shape (3, 2)", {3, 2}, 1));
    CHECK(refuses("times must be finite and rise", {2, 3}, 0));
    labels[4] = 1;
    CHECK(refuses("labels must be from 0 to 0", {2, 3}, 1));
}

}  // namespace

int main() {
    return check::run({TEST(a_dot_that_leaps_across_a_seam_is_one_track),
                       TEST(tracks_do_not_depend_on_the_threads),
                       TEST(the_nearest_points_are_those_of_brute_force), TEST(bad_steps_are_named)});
}
