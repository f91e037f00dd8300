// What the search and the forecast ask of a tree of choices: a `Program` or a `Checked` network.
//
// A tree has `size()` levels, of which 0 is the root with the one option 0. A thread's `State`
// holds the path to a level. There, `list` gives the options, `take` goes on by one of them, and
// the sums of the `children` multiply. `each_taken` tells which options that step took, to be
// weighed. A level that `is_hidden` only asks for one solution, and one that `is_leaf` is the
// product of `each_domain`. `describe` makes the key, and `saved` and `restore` move a level
// between states.
#pragma once

#include "numbers/limbs.hpp"

namespace fptkc::domains {

using Option = uint32_t;

// An option, which stands for so many that are interchangeable with it.
struct Branch {
    Option option;
    uint32_t multiplicity = 1;
};

// What is left to do at a level. Equal keys mean equal sums.
struct Subproblem {
    Words key, classes;
    std::vector<Branch> branches;

    uint64_t hash() const {
        uint64_t hash = 0;
        for (const uint64_t word : key) hash = (hash ^ hash >> 32 ^ word) * 0xbf58476d1ce4e5b9;
        return hash;
    }
};

constexpr uint64_t lookup_work = 150;  // in the cache

}  // namespace fptkc::domains
