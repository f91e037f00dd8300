#include "dp/algebra.hpp"

namespace fptkc::dp {

Labels Algebra::label(std::span<const int32_t> variables, Guard& guard) {
    auto both_weights = [&](int32_t variable) {
        const Words if_false = weighs(variable) ? weight(-variable) : one();
        const Words if_true = weighs(variable) ? weight(variable) : if_false;
        Block block(guard, 0, std::max(if_false.size(), if_true.size()), 2);
        block.set_value(block.rows++, if_false.data(), if_false.size());
        block.set_value(block.rows++, if_true.data(), if_true.size());
        return block;
    };
    Block earlier = both_weights(variables[0]);
    for (const int32_t variable : variables.subspan(1)) {
        const Block factor = both_weights(variable);
        Block products = zeros(guard, stride(bits(earlier) + bits(factor)), 2 * earlier.rows);
        std::vector<Move> moves;
        for (uint32_t row = 0; row < products.rows; ++row) {
            moves.push_back({row, row >= earlier.rows, uint32_t(row % earlier.rows), 0});
        }
        add(products, earlier, 0, {.other = &factor}, moves);
        earlier = std::move(products);
    }
    const int64_t size = bits(earlier);
    return {std::move(earlier), size};
}

}  // namespace fptkc::dp
