"""A prepared model takes tensors, and its derivatives agree with PyTorch's finite differences."""

import pickle

import torch
from torch.autograd import gradcheck

import fptkc


def weights(*shape):
    return (0.1 + 0.8 * torch.rand(shape, dtype=torch.float64)).requires_grad_()


torch.manual_seed(1)
s = fptkc.System()
x, d, n = s.vars("x", (2, 3)), s.var("d"), s.integer("n", 1, 3)
s.add(x.sum() == n + d, fptkc.factor([n, d], [[1, 2], [3, 4], [5, 6]]))
f, given = s.prepare(weights=x, given=d), torch.tensor([True, False, True])
assert gradcheck(lambda p: f.log_count(p, given), weights(3, 2, 3))
assert gradcheck(lambda p: f.log_count(weights=p, given=given), weights(2, 1, 2, 3))
assert gradcheck(lambda p: f.weighted_count(p, 1), weights(2, 3))
assert gradcheck(lambda p, q: f.log_count((p, q), given), (weights(3, 2, 3), weights(2, 3)))
assert gradcheck(lambda p: f.log_count((p, 1), given), weights(2, 3))
mixed = pickle.loads(pickle.dumps(s.compile().prepare(weights=[n, d])))
assert gradcheck(mixed.log_count, weights(4, 2, 3))
code = fptkc.parse("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
decoder = code.prepare(weights="E0..E2", given="D0 D1")
assert gradcheck(lambda p: decoder.log_count(p, [[0, 1], [1, 1]]), weights(3))

for dtype in torch.float32, torch.float16, torch.bfloat16:
    p = weights(3, 2, 3).detach().to(dtype).requires_grad_()
    f.log_count(p, given).sum().backward()
    torch.testing.assert_close(p.grad, f.gradient(p, given).to(dtype))
for answer in f.marginals(x, p, 1), f.most_probable(x, p, 1), f.sample(x, p, given, seed=1):
    assert answer.dtype == torch.float64 and answer.shape == (3, 2, 3)
with torch.no_grad():
    assert not f.log_count(p, given).requires_grad

# A row without a solution that the loss leaves out does not spoil the weights that rows share.
p = weights(2)
logs = fptkc.parse("a | b\na -> ~c\nb -> ~c").prepare(weights="a b", given="c").log_count(p, [0, 1])
logs[logs.isfinite()].sum().backward()
assert logs[1] == -torch.inf and p.grad.isfinite().all()
print("autograd agrees")
