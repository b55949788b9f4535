#!/bin/sh
# Builds the core and its tests for another platform in build/cross-$1, and runs them where Linux can:
#   arm64     Linux on ARM64, under qemu-user
#   windows   Windows on x86-64 with MinGW, under Wine
#   dll       the same as a DLL, with a test that uses only the public headers
#   macos     macOS on ARM64 with Zig's Clang and libc++, which is built but cannot be run
# cmake, ninja and, for macos, a python with the package ziglang must be on the PATH.
# `make test-cross` runs this for all of them, and `make test-cross PLATFORMS=arm64` for one.
set -eu
platform=${1:-}
build=$PWD/build/cross-$platform

require() { # A command, and the Debian packages that bring it.
    command -v "$1" >/dev/null || { echo "$0: $1 is missing; on Debian: apt-get install $2" >&2; exit 1; }
}

case $platform in
arm64)
    require aarch64-linux-gnu-g++ "g++-aarch64-linux-gnu qemu-user"
    require qemu-aarch64 qemu-user
    set -- -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
        -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
        "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-L;/usr/aarch64-linux-gnu"
    ;;
windows | dll)
    # Only the posix flavour of MinGW has std::thread. Static programs need none of its DLLs.
    require x86_64-w64-mingw32-g++-posix "g++-mingw-w64-x86-64-posix wine wine64"
    require wine "wine wine64"
    export WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
    set -- -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_SYSTEM_PROCESSOR=AMD64 \
        -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix -DCMAKE_EXE_LINKER_FLAGS=-static \
        -DCMAKE_CROSSCOMPILING_EMULATOR=wine
    ;;
macos)
    zig=$(python -c "import ziglang; print(ziglang.__path__[0])")/zig
    export ZIG_GLOBAL_CACHE_DIR="$build/zig" ZIG_LOCAL_CACHE_DIR="$build/zig"
    mkdir -p "$build"
    # CMake wants each tool as one program. 11.0 is the wheels' deployment target.
    for tool in "c++ -target aarch64-macos.11.0" ar ranlib; do
        printf '#!/bin/sh\nexec "%s" %s "$@"\n' "$zig" "$tool" >"$build/zig-${tool%% *}"
        chmod +x "$build/zig-${tool%% *}"
    done
    # Nothing runs, so nothing is optimized.
    set -- -DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_SYSTEM_PROCESSOR=arm64 -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_CXX_COMPILER="$build/zig-c++" -DCMAKE_AR="$build/zig-ar" -DCMAKE_RANLIB="$build/zig-ranlib" \
        -DCMAKE_CXX_FLAGS="-O0 -g0 -fno-sanitize=undefined" -DCMAKE_CXX_COMPILER_LAUNCHER=
    ;;
*)
    echo "usage: $0 arm64|windows|dll|macos" >&2
    exit 2
    ;;
esac

if [ "$platform" = dll ]; then
    set -- "$@" -DBUILD_SHARED_LIBS=ON -DCMAKE_BUILD_TYPE=None # Only the linking is new, so nothing is optimized.
else
    set -- "$@" -DDDSFC_TESTS=ON
fi
cmake -G Ninja --log-level=WARNING -Wno-unused-cli -B "$build" "$@"
cmake --build "$build"
if [ "$platform" = macos ]; then
    echo "the core and its tests compile and link for macOS; they have not run"
    exit
fi
if [ "$platform" != arm64 ]; then
    # A prefix links to /. Inside the checkout, it would lead linters and the sdist's build through every file.
    WINEPREFIX=$(mktemp -d)
    export WINEPREFIX
    trap 'wineserver --kill || true; wineserver --wait; rm -rf "$WINEPREFIX"' EXIT
    trap 'exit 130' INT TERM
    # Wine's services would inherit a test's output, and keep CTest waiting for its end.
    wineserver --persistent >/dev/null 2>&1
    wine wineboot --init >/dev/null 2>&1
fi
if [ "$platform" = dll ]; then
    mingw=x86_64-w64-mingw32
    exports=$($mingw-objdump -p "$build/libddsfc.dll" | sed -n '/Name Pointer\] Table/,/^$/s/^\t\[.*\] //p')
    strays=$(echo "$exports" | grep -vE '^_ZNK?5ddsfc' || echo "$exports" | grep 6detail || true)
    [ -n "$exports" ] && [ -z "$strays" ] || { echo "$0: the DLL exports nothing, or: $strays" >&2; exit 1; }
    # This test throws exceptions into the DLL and out of it, so both must share one run-time library.
    $mingw-g++-posix -std=c++17 -Icpp/include tests/cpp/test_threads_evaluation.cpp -L"$build" -lddsfc \
        -o "$build/test.exe"
    for library in libstdc++-6 libgcc_s_seh-1 libwinpthread-1; do
        cp "$($mingw-g++-posix -print-file-name=$library.dll)" "$build"
    done
    wine "$build/test.exe"
    echo "the DLL works"
    exit
fi
ctest --output-on-failure --no-tests=error --test-dir "$build"
