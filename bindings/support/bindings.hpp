// What the binding files share.
#pragma once

#include <pybind11/pybind11.h>

#include "ddsfc/execution.hpp"

namespace ddsfc::bindings {

namespace py = pybind11;

void register_features(py::module_& module);
void register_display(py::module_& module);
void register_graph(py::module_& module);
void register_grid(py::module_& module);
void register_gather(py::module_& module);
void register_measures(py::module_& module);
void register_mesh(py::module_& module);
void register_moving(py::module_& module);
void register_segments(py::module_& module);
void register_tiled(py::module_& module);
void register_tiled_islands(py::module_& module);
void register_scale(py::module_& module);
void register_tracks(py::module_& module);
void register_tree(py::module_& module);

/// Execution for a call that releases the GIL: it answers Ctrl-C, issues warnings and calls `progress` unless
/// that is None. `progress` is borrowed, so that the result can be copied without the GIL.
inline Execution interruptible(int threads, py::handle progress) {
    return {threads,
            [progress](double done) {
                const py::gil_scoped_acquire gil;
                if (PyErr_CheckSignals() != 0) throw py::error_already_set();
                if (!progress.is_none()) progress(done);
            },
            [](const std::string& message) {
                const py::gil_scoped_acquire gil;
                if (PyErr_WarnEx(PyExc_UserWarning, message.c_str(), 2) != 0) throw py::error_already_set();
            }};
}

/// Returns `work(execution)`, run without the GIL.
template <class Work>
auto run(int threads, py::handle progress, const Work& work) {
    const Execution execution = interruptible(threads, progress);
    const py::gil_scoped_release released;
    return work(execution);
}

}  // namespace ddsfc::bindings
