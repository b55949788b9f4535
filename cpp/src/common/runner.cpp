#include "common/runner.hpp"

#include <atomic>
#include <ctime>
#include <exception>
#include <system_error>
#include <thread>
#include <utility>

#include "common/checks.hpp"
#include "common/loop_times.hpp"

#ifdef __linux__
#include <sched.h>
#endif

namespace ddsfc::detail {
namespace {

constexpr int kMostThreads = 256;
constexpr std::chrono::milliseconds kReportInterval{50};

int available_processors() {
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
    return static_cast<int>(std::thread::hardware_concurrency());
}

/// Where this thread notes the times of its loops, if it does.
thread_local std::vector<LoopTime>* loop_times = nullptr;

/// Sets `loop_times` for as long as it lives.
class LoopTimesScope {
public:
    explicit LoopTimesScope(std::vector<LoopTime>* times) : outer_(std::exchange(loop_times, times)) {}
    LoopTimesScope(LoopTimesScope&&) = delete;
    ~LoopTimesScope() { loop_times = outer_; }

private:
    std::vector<LoopTime>* outer_;
};

LoopTime time_tasks(Index count, const std::function<void(Index, int)>& task, Runner& runner) {
    const LoopTimesScope untimed(nullptr);
    LoopTime time{};
    std::clock_t begin = std::clock();
    for (Index i = 0; i < count; ++i) {
        task(i, 0);
        runner.report(i + 1, count);
        const std::clock_t end = std::clock();
        const double seconds = static_cast<double>(end - std::exchange(begin, end)) / CLOCKS_PER_SEC;
        time = {time.all_tasks + seconds, std::max(time.longest_task, seconds)};
    }
    return time;
}

}  // namespace

std::vector<LoopTime> time_loops(const std::function<void()>& work) {
    std::vector<LoopTime> times;
    const LoopTimesScope timed(&times);
    work();
    return times;
}

Runner::Runner(const Execution& execution)
    : progress_(execution.progress),
      warn_(execution.warn),
      threads_(
          std::clamp(execution.threads == 0 ? available_processors() : execution.threads, 1, kMostThreads)) {
    if (execution.threads < 0)
        refuse("threads must not be negative, got " + std::to_string(execution.threads));
    report(0);
}

Runner& Runner::part(double share) {
    report(0);
    if (!part_) part_ = std::make_unique<Runner>(Execution{threads_, {}});
    part_->whole_ = whole_;
    part_->begin_ = part_->untaken_ = untaken_;
    part_->end_ = untaken_ = std::min(untaken_ + share * (end_ - begin_), end_);
    return *part_;
}

void Runner::report(double done) {
    if (!whole_->progress_) return;
    const auto now = std::chrono::steady_clock::now();
    if (now < whole_->next_report_) return;
    whole_->next_report_ = now + kReportInterval;
    whole_->reported_ = std::clamp(untaken_ + done * (end_ - untaken_), whole_->reported_, 1.0);
    whole_->progress_(whole_->reported_);
}

void Runner::warn(const std::string& message) {
    if (const auto warn = std::exchange(whole_->warn_, nullptr)) warn(message);
}

void Runner::finish() {
    if (progress_) progress_(1.0);
}

void Runner::for_each(Index count, const std::function<void(Index, int)>& task) {
    if (std::vector<LoopTime>* times = loop_times) return times->push_back(time_tasks(count, task, *this));
    std::atomic<Index> next{0};
    std::atomic<bool> failed{false};
    std::exception_ptr failure;
    const auto work = [&](int worker) {
        try {
            for (Index i = next++; i < count && !failed; i = next++) {
                task(i, worker);
                if (worker == 0) report(i + 1, count);
            }
        } catch (...) {
            if (!failed.exchange(true)) failure = std::current_exception();
        }
    };

    std::vector<std::thread> helpers;
    helpers.reserve(static_cast<std::size_t>(threads_));
    for (int worker = 1; worker < std::min<Index>(threads_, count); ++worker) {
        try {
            helpers.emplace_back(work, worker);
        } catch (const std::system_error&) {
            break;  // The system has no more threads to give: those running share the tasks.
        }
    }
    work(0);
    for (std::thread& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ddsfc::detail
