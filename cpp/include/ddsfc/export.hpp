// DDSFC_API marks the functions that a shared library exports.
//
// A program that uses the library defines nothing, whether it links statically or not: no variable is
// exported, and Windows calls a DLL's functions without dllimport. The library has no exception types of its
// own, and no virtual functions, so no type needs to be exported.
#pragma once

#if defined(_WIN32) || defined(__CYGWIN__)
#ifdef DDSFC_BUILDING_DLL
#define DDSFC_API __declspec(dllexport)
#else
#define DDSFC_API
#endif
#elif defined(__GNUC__)
#define DDSFC_API __attribute__((visibility("default")))
#else
#define DDSFC_API
#endif
