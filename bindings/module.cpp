#include "support/bindings.hpp"
#include "support/layers.hpp"

PYBIND11_MODULE(_core, module) {
    module.doc() = "The compiled core of ddsfc. Private: use the ddsfc package.";
    ddsfc::bindings::register_gather(module);
    ddsfc::bindings::register_scale(module);
    ddsfc::bindings::register_grid(module);
    ddsfc::bindings::register_measures(module);
    ddsfc::bindings::register_layers(module);
    ddsfc::bindings::register_display(module);
    ddsfc::bindings::register_segments(module);
    ddsfc::bindings::register_graph(module);
    ddsfc::bindings::register_features(module);
    ddsfc::bindings::register_moving(module);
    ddsfc::bindings::register_tracks(module);
    ddsfc::bindings::register_tree(module);
    ddsfc::bindings::register_tiled(module);
    ddsfc::bindings::register_tiled_islands(module);
}
