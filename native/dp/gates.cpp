#include "dp/gates.hpp"

namespace fptkc::dp {

namespace {

class GateAlgebra final : public Algebra {
public:
    GateAlgebra(GateBuilder& builder, int32_t visible) : builder_(builder), visible_(visible) {}

    Words one() const override { return {GateBuilder::truth}; }
    bool weighs(int32_t variable) const override { return variable <= visible_; }
    Words weight(int32_t literal) override {
        return {static_cast<uint64_t>(builder_.literal(literal))};
    }
    size_t stride(int64_t) const override { return 1; }
    bool structural() const override { return true; }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        assert(!factors.phases && !(factors.other && factors.weights));
        auto gate = [](const Block& block, size_t row) {
            return static_cast<Gate>(*block.value(row));
        };
        for (const Move& move : moves) {
            Gate term = gate(source, first + move.from);
            if (factors.other) term = builder_.conjoin(term, gate(*factors.other, move.paired));
            if (factors.weights) term = builder_.conjoin(term, gate(*factors.weights, move.label));
            *target.value(move.to) = builder_.disjoin(gate(target, move.to), term);
        }
    }

private:
    GateBuilder& builder_;
    int32_t visible_;
};

}  // namespace

std::unique_ptr<Algebra> make_gates(GateBuilder& builder, int32_t visible) {
    return std::make_unique<GateAlgebra>(builder, visible);
}

Vtree vtree_of(const Schedule& schedule, int32_t visible) {
    Vtree vtree;
    auto append = [&](int32_t label, int32_t left, int32_t right) {
        vtree.labels.push_back(label);
        vtree.left.push_back(left);
        vtree.right.push_back(right);
        return static_cast<int32_t>(vtree.labels.size()) - 1;
    };
    std::vector<int32_t> top(schedule.tables, -1);
    for (const Operation& operation : schedule.operations) {
        int32_t right = -1;
        if (operation.code == Operation::join) right = top[operation.subject];
        if (operation.code == Operation::forget && operation.subject <= visible) {
            right = append(operation.subject, -1, -1);
        }
        int32_t& left = top[operation.table];
        if (right >= 0) left = left < 0 ? right : append(0, left, right);
    }
    return vtree;
}

}  // namespace fptkc::dp
