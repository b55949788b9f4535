// The region merger beside a plain greedy one, which always joins the cheapest pair.
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "check.hpp"
#include "regions/merger.hpp"

namespace {

using namespace ddsfc::detail;
using ddsfc::Index;
using Pair = std::pair<RegionId, RegionId>;

Metric metric() { return Metric::of_blocks(0.1, 2); }

constexpr int kSeeds = 12;

Pair sorted(RegionId a, RegionId b) { return {std::min(a, b), std::max(a, b)}; }

/// A square of regions with `features` features: four plateaus `step` apart, a wave and noise. Contacts are
/// dropped at the rate `gaps`, and each one's tag is its number.
RegionGraph square(int seed, int features, float step, float gaps = 0, RegionId side = 20) {
    std::mt19937 random(seed);
    const auto uniform = [&] { return static_cast<float>(random() % 4096) / 4096; };
    RegionGraph graph(features);
    for (RegionId i = 0; i < side * side; ++i) {
        const RegionId row = i / side;
        const auto x = static_cast<float>(i % side), y = static_cast<float>(row);
        graph.rows.insert(graph.rows.end(), {1 + uniform(), 2 * x, 2 * y, 0});
        const float plateau = step * ((x > 6 ? 1.0F : 0.0F) + (y > 12 ? 2.0F : 0.0F));
        for (int k = 0; k < features; ++k)
            graph.rows.push_back(plateau + std::sin(x / 3 + y / 5) + uniform());
        for (const RegionId back : {RegionId{1}, side}) {
            if ((back == 1 ? x : y) == 0 || uniform() < gaps) continue;
            graph.contacts.push_back({i, i - back, static_cast<Index>(graph.contacts.size())});
        }
    }
    return graph;
}

/// Regions that are joined one pair at a time. Each goes by its first part.
struct Oracle {
    explicit Oracle(const RegionGraph& given) : graph(given), owners(given.size()) {
        std::iota(owners.begin(), owners.end(), 0);
    }

    float cost(const Pair& pair) const {
        const float *a = graph[pair.first], *b = graph[pair.second];
        return metric().joining_cost(a, b, metric().compare(a, b, graph.width));
    }

    std::set<Pair> touching() const {
        std::set<Pair> pairs;
        for (const Contact& contact : graph.contacts) {
            if (owners[contact.a] != owners[contact.b])
                pairs.insert(sorted(owners[contact.a], owners[contact.b]));
        }
        return pairs;
    }

    Pair cheapest() const {
        const std::set<Pair> pairs = touching();
        return *std::min_element(pairs.begin(), pairs.end(),
                                 [&](Pair a, Pair b) { return cost(a) < cost(b); });
    }

    void join(const Pair& pair) {
        spent += cost(pair);
        float *a = graph[pair.first], *b = graph[pair.second];
        for (int k = kCentroid; k < graph.width; ++k) {
            a[k] = (a[k] * a[kSize] + b[k] * b[kSize]) / (a[kSize] + b[kSize]);
        }
        a[kSize] += b[kSize];
        std::replace(owners.begin(), owners.end(), pair.second, pair.first);
    }

    RegionGraph graph;
    std::vector<RegionId> owners;
    double spent = 0;
};

/// The oracle after the merger's first `count` joins, and after as many of its own.
std::pair<Oracle, Oracle> after(const RegionGraph& given, std::size_t count) {
    RegionGraph graph = given;
    Merger merger(metric());
    const std::vector<Contact>& joins = merger.merge(graph);
    Oracle replayed(given), greedy(given);
    for (std::size_t i = 0; i < count; ++i) {
        replayed.join({joins.at(i).a, joins.at(i).b});
        greedy.join(greedy.cheapest());
    }
    return {replayed, greedy};
}

void every_stage_leaves_the_graph_that_its_joins_give_one_by_one() {
    for (int seed = 0; seed < kSeeds; ++seed) {
        for (const float limit : {0.1F, 1.0F, 20.0F, std::numeric_limits<float>::infinity()}) {
            RegionGraph graph = square(seed, 1 + seed % 3, 2, seed % 2 == 0 ? 0 : 0.5F);
            Oracle oracle(graph);
            Merger merger(metric());
            for (const Contact& join : merger.merge(graph, limit)) {
                const Contact& contact = oracle.graph.contacts.at(join.tag);
                CHECK(join.a < join.b && oracle.cost({join.a, join.b}) <= 1.001F * limit);
                CHECK(sorted(oracle.owners[contact.a], oracle.owners[contact.b]) == Pair(join.a, join.b));
                oracle.join({join.a, join.b});
            }
            const std::vector<RegionId>& outcomes = merger.outcomes();
            std::map<RegionId, RegionId> owner_of;
            for (RegionId part = 0; part < outcomes.size(); ++part) {
                const RegionId owner = oracle.owners[part];
                CHECK(owner_of.emplace(outcomes[part], owner).first->second == owner);
                for (int k = 0; k < graph.width; ++k) {
                    CHECK(std::abs(graph[outcomes[part]][k] - oracle.graph[owner][k]) < 1e-2F);
                }
            }
            std::set<Pair> left;
            for (const Contact& contact : graph.contacts)
                left.insert(sorted(owner_of[contact.a], owner_of[contact.b]));
            CHECK(owner_of.size() == graph.size() && left == oracle.touching());
            CHECK(std::isfinite(limit) || left.empty());
        }
    }
}

void the_first_join_is_the_cheapest_to_within_a_step_of_the_sort() {
    for (int seed = 0; seed < kSeeds; ++seed) {
        RegionGraph graph = square(seed, 2, 1);
        const Oracle greedy(graph);
        Merger merger(metric());
        const Contact first = merger.merge(graph).at(0);
        CHECK(greedy.cost({first.a, first.b}) <= 1.125F * greedy.cost(greedy.cheapest()));
    }
}

void rounds_cost_little_more_than_the_greedy_order() {
    for (const std::size_t joins : {200, 350, 390}) {
        double rounds = 0, plain = 0;
        for (int seed = 0; seed < 4; ++seed) {
            const auto [replayed, greedy] = after(square(seed, 1 + seed % 2, 1), joins);
            rounds += replayed.spent;
            plain += greedy.spent;
        }
        CHECK(rounds < 1.1 * plain);
    }
}

void distinct_plateaus_are_the_last_regions_as_in_the_greedy_order() {
    for (int seed = 0; seed < 4; ++seed) {
        const RegionGraph graph = square(seed, 1, 30);
        const auto [replayed, greedy] = after(graph, graph.size() - 4);
        CHECK(replayed.owners == greedy.owners);
    }
}

void threads_and_runs_of_contacts_change_no_join() {
    const RegionGraph given = square(1, 1, 2, 0.1F, 220);
    RegionGraph alone = given, shared = given, untagged = given;
    const std::vector<Contact> expected = Merger(metric()).merge(alone);
    std::vector<ContactRun> runs;
    for (const Contact& contact : given.contacts) {
        if (contact.tag % 5000 == 0) runs.push_back({{}, contact.a - std::min<RegionId>(contact.a, 220)});
        runs.back().contacts.push_back(
            {contact.a - runs.back().first, contact.b - runs.back().first, contact.tag});
    }
    Runner runner({3, {}});
    const std::vector<Contact> joins = Merger(metric(), &runner).merge(shared, runs);
    const std::vector<Contact> plain = Merger(metric(), &runner, Merger::Tags::ignored).merge(untagged);
    CHECK(joins.size() == expected.size() && plain.size() == expected.size());
    for (std::size_t i = 0; i < expected.size(); ++i) {
        const auto [a, b, tag] = expected[i];
        CHECK(joins[i].a == a && joins[i].b == b && joins[i].tag == tag && plain[i].a == a &&
              plain[i].b == b);
    }
}

}  // namespace

int main() {
    return check::run({TEST(threads_and_runs_of_contacts_change_no_join),
                       TEST(every_stage_leaves_the_graph_that_its_joins_give_one_by_one),
                       TEST(the_first_join_is_the_cheapest_to_within_a_step_of_the_sort),
                       TEST(rounds_cost_little_more_than_the_greedy_order),
                       TEST(distinct_plateaus_are_the_last_regions_as_in_the_greedy_order)});
}
