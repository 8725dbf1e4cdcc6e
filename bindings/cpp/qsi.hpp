// libqsi for C++17. qsi.h states the rules of each call; this header adds ownership, ranges and exceptions.
//
// A class that owns a handle can be moved but not copied. Objects may be destroyed in any order. A failure,
// including a call on an object that was moved from, throws qsi::Error or finds nothing.
#ifndef QSI_HPP
#define QSI_HPP

#include "qsi/build.hpp"
#include "qsi/codec.hpp"
#include "qsi/index.hpp"
#include "qsi/search.hpp"
#include "qsi/segments.hpp"

#endif
