// Python's survey of a tiled grid as the core's.
#pragma once

#include "grid/methods.hpp"
#include "grid/tiled/survey.hpp"
#include "grid_view.hpp"

namespace ddsfc::bindings {

template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
std::vector<T> to_vector(const py::handle given) {
    const auto array = given.cast<Array<T>>();
    return {array.data(), array.data() + array.size()};
}

inline std::vector<detail::tiled::Words> words_by_channel(const py::handle arrays) {
    std::vector<detail::tiled::Words> words;
    for (const py::handle array : arrays) words.push_back(to_vector<std::uint64_t>(array));
    return words;
}

/// Each group as its lowest number, its highest and its count.
using GroupRows = std::vector<std::tuple<double, double, Index>>;
/// By channel, the groups and the leads.
using AnswerRows = std::vector<std::pair<GroupRows, std::vector<Index>>>;

/// A view of Python's Survey, which holds the arrays.
inline detail::tiled::Survey survey_of(const py::tuple& given) {
    detail::tiled::Survey survey{
        view_of(given[0].cast<py::array>()), words_by_channel(given[1]), {}, given[3].cast<Scale>(), false};
    const auto method = given[4].cast<std::string>();
    for (const detail::MethodRow& row : detail::methods())
        survey.is_literal |= row.name == method && row.is_literal;
    for (const auto& [groups, leads] : given[2].cast<AnswerRows>()) {
        survey.answers.push_back({{}, leads});
        for (const auto& [low, high, count] : groups)
            survey.answers.back().groups.push_back({{low, high}, count});
    }
    const auto channels = static_cast<std::size_t>(survey.extremes.channels);
    if (survey.samples.size() != channels || survey.answers.size() != channels)
        detail::refuse("the survey is of another grid");
    return survey;
}

}  // namespace ddsfc::bindings
