// What the core's tests need of a framework: checks that stay on in release builds, and a runner.
#pragma once

#include <exception>
#include <initializer_list>
#include <iostream>
#include <stdexcept>
#include <string>

#define CHECK(condition) check::require(static_cast<bool>(condition), #condition, __FILE__, __LINE__)
#define TEST(function) \
    check::Test { #function, function }

namespace check {

struct Test {
    const char* name;
    void (*run)();
};

inline void require(bool holds, const char* text, const char* file, int line) {
    if (!holds) throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + text);
}

/// Whether `action` throws an `Error` whose message contains `words`.
template <class Error, class Action>
bool throws(const std::string& words, const Action& action) {
    try {
        action();
    } catch (const Error& error) {
        return std::string(error.what()).find(words) != std::string::npos;
    }
    return false;
}

/// Runs every test and returns the program's exit code.
inline int run(std::initializer_list<Test> tests) {
    int failed = 0;
    for (const Test& test : tests) {
        try {
            test.run();
        } catch (const std::exception& error) {
            std::cerr << test.name << " failed: " << error.what() << '\n';
            ++failed;
        }
    }
    return failed == 0 ? 0 : 1;
}

}  // namespace check
