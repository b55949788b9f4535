// Plain structs and lists of them as bytes, in which they go from one task to another.
//
// Only the same release on the same kind of processor reads them, so they are simply copied.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "common/checks.hpp"

namespace ddsfc::detail::tiled {

using Bytes = std::string;

template <class T>
void append(Bytes& bytes, const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class T>
void append(Bytes& bytes, const std::vector<T>& values) {
    static_assert(std::is_trivially_copyable_v<T>);
    append(bytes, values.size());
    if (!values.empty())
        bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
}

template <class... Values>
Bytes to_bytes(const Values&... values) {
    Bytes bytes;
    (append(bytes, values), ...);
    return bytes;
}

/// Copies `count` values off the front of the bytes.
template <class T>
void take(std::string_view& bytes, T* values, std::size_t count) {
    if (count > bytes.size() / sizeof(T)) refuse("a tile's working data is cut short");
    if (count > 0) std::memcpy(static_cast<void*>(values), bytes.data(), count * sizeof(T));
    bytes.remove_prefix(count * sizeof(T));
}

template <class T>
void take(std::string_view& bytes, T& value) {
    take(bytes, &value, 1);
}

template <class T>
void take(std::string_view& bytes, std::vector<T>& values) {
    std::size_t count = 0;
    take(bytes, count);
    values.resize(std::min(count, bytes.size()));
    take(bytes, values.data(), count);
}

/// The inverse of `to_bytes`. Returns the bytes that are left.
template <class... Values>
std::string_view from_bytes(std::string_view bytes, Values&... values) {
    (take(bytes, values), ...);
    return bytes;
}

}  // namespace ddsfc::detail::tiled
