// How many words of a short code have each weight, in a time that hardly depends on its length.
#pragma once

#include "codes/words.hpp"

namespace fptkc::codes {

// Entry w counts the words of weight w. The basis needs 13 words or more, all of even weight, and
// only the first 255 places may be in use. It is fast if most weights are within 32 of the mean.
Words spectrum(const Cosets& cosets, const Machine& machine);

}  // namespace fptkc::codes
