// These also run under the thread sanitizer, on grids large enough to give every stage several tasks.
#include <cmath>
#include <future>
#include <thread>

#include "check.hpp"
#include "common/runner.hpp"
#include "grid_checks.hpp"

namespace {

using namespace ddsfc;
using check::Shape;

void the_result_is_the_same_for_every_thread_count() {
    for (const Shape& shape : {Shape{1101, 1030}, {133, 130, 135}}) {
        const auto values = check::patchy_noise(check::cells_of(shape), 1);
        for (const Method method : {Method::regions, Method::mst, Method::hilbert}) {
            CurveOptions options = check::with_method(method);
            options.execution.threads = 1;
            const std::vector<Index> alone = curve(grid_view(values.data(), shape), options);
            options.execution.threads = 4;
            CHECK(curve(grid_view(values.data(), shape), options) == alone);
            CHECK(check::is_hamiltonian(alone, shape));
        }
    }
}

void several_callers_can_work_at_once() {
    const Shape shape{20, 70, 30};
    const auto values = check::patchy_noise(check::cells_of(shape), 2);
    const auto run = [&] { return curve(grid_view(values.data(), shape)); };
    auto first = std::async(std::launch::async, run);
    auto second = std::async(std::launch::async, run);
    CHECK(first.get() == second.get());
}

void an_exception_in_any_task_stops_the_loop_and_reaches_the_caller() {
    detail::Runner runner({4, {}});
    CHECK(check::throws<std::runtime_error>("task 40", [&] {
        runner.for_each(Index{1} << 40, [](Index i, int) {
            if (i == 40) throw std::runtime_error("task 40");
        });
    }));
}

/// The share that the caller hears when `action` reports. Reports come at most 20 times a second.
template <class Action>
bool hears(double share, const double& heard, const Action& action) {
    std::this_thread::sleep_for(std::chrono::milliseconds(55));
    action();
    return std::abs(heard - share) < 1e-12;
}

void a_part_reports_within_its_share_of_its_caller() {
    double heard = -1;
    detail::Runner whole({1, [&](double done) { heard = done; }});
    whole.part(0.2);
    detail::Runner& stage = whole.part(0.5);
    CHECK(hears(0.25, heard, [&] { stage.report(0.1); }));
    detail::Runner& inner = stage.part(0.4);
    CHECK(hears(0.3, heard, [&] { inner.report(1, 2); }));
    CHECK(hears(0.3, heard, [&] { inner.report(0); }));  // It never falls.
    CHECK(hears(0.55, heard, [&] { stage.report(0.5); }));
    detail::Runner& greedy = stage.part(3);
    CHECK(hears(0.7, heard, [&] { greedy.for_each(1, [](Index, int) {}); }));
    detail::Runner& last = whole.rest();
    CHECK(hears(0.85, heard, [&] { last.report(0.5); }));
    whole.finish();
    CHECK(heard == 1);
}

}  // namespace

int main() {
    // The callers come first, so that they race to build the shared tables.
    return check::run({TEST(several_callers_can_work_at_once),
                       TEST(a_part_reports_within_its_share_of_its_caller),
                       TEST(the_result_is_the_same_for_every_thread_count),
                       TEST(an_exception_in_any_task_stops_the_loop_and_reaches_the_caller)});
}
